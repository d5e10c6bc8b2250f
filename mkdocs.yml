site_name: cupcap
site_description: Discrete field theory with exact conservation laws
site_dir: build/site
# Pages then link to each other when they are opened from a folder, too.
use_directory_urls: false
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [wide.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            # Most arguments are described by their annotations alone.
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            filters: ["!^_", "^__getitem__$"]
            inherited_members: true
            merge_init_into_class: true
            show_attribute_values: false
            show_labels: false
            show_bases: false
            show_if_no_docstring: true
            show_overloads: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Start:
      - Installing: installing.md
      - Tutorial: tutorial.md
      - Cochains: cochains.md
      - Signs and units: units.md
      - Recipes: recipes.md
      - Limits: limits.md
  - Fields:
      - Grids and operators: operators.md
      - Meshes and cohomology: meshes.md
      - Gauge fields: gauge.md
      - Lagrangians: lagrangians.md
  - Solving:
      - Marching: marching.md
      - Electrodynamics: electrodynamics.md
      - Static problems: solving.md
      - Networks: networks.md
      - Laws: laws.md
      - Long runs: runs.md
      - Single precision: precision.md
  - Pictures and files:
      - Pictures: pictures.md
      - ParaView: paraview.md
      - File formats: files.md
      - HDF5 files: hdf5.md
  - Inside:
      - Performance: performance.md
      - Architecture: architecture.md
      - Extending: extending.md
      - The paper: paper.md
  - Reference: reference.md
