# Every target sets up what it needs in .venv. They need Python 3.11 or later and a C++20 compiler.

PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)

VENV := .venv
# Programs of the environment come first, and the installed package is the one that runs.
RUN := env -u PYTHONPATH PATH="$(CURDIR)/$(VENV)/bin:$$PATH"
INSTALL := $(RUN) python -m pip install --quiet --disable-pip-version-check

# Folders are listed too: removing a file changes only its folder.
SOURCES := CMakeLists.txt $(shell find cpp python -name __pycache__ -prune -o -print)
CPP_FILES := $(shell find cpp tests bench -name '*.cpp' -o -name '*.hpp')
BENCHMARKS ?= marching ranks higgs poisson operators yang_mills meep meshes cliffs memory gauge_files

# $(call requirements,KEYS) installs the list of requirements at KEYS in pyproject.toml.
define requirements
$(RUN) python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))$(1), sep="\n")' > $@.txt
$(INSTALL) --requirement $@.txt
endef

.PHONY: demo test lint docs bench bench-cpp clean
.NOTPARALLEL:

demo: $(VENV)/installed
	$(RUN) cupcap demo

# Tests run side by side, so an idle OpenMP thread must sleep rather than spin.
test: $(VENV)/installed $(VENV)/test-tools
	$(RUN) OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1 pytest --numprocesses auto --maxprocesses 8

docs: $(VENV)/installed $(VENV)/docs-tools
	$(RUN) mkdocs build --strict --site-dir build/site

# Figures go to build/bench. `make bench BENCHMARKS=poisson` repeats one part and redraws the chart.
bench: $(VENV)/installed $(VENV)/bench-tools
	for name in $(BENCHMARKS); do $(RUN) python bench/$$name.py || exit 1; done
	$(RUN) python bench/chart.py

# It needs Google Benchmark, which is Debian's libbenchmark-dev.
bench-cpp: $(VENV)/build-tools
	$(RUN) cmake -S . -B build/bench-cpp -G Ninja --log-level=WARNING -DCUPCAP_PYTHON=OFF -DCUPCAP_BENCH=ON \
		-DCMAKE_PREFIX_PATH="$$(echo $(CURDIR)/$(VENV)/lib/python*/site-packages/cmeel.prefix)"
	$(RUN) cmake --build build/bench-cpp
	for name in operators covariant engine; do build/bench-cpp/bench/cpp/bench_$$name || exit 1; done

# clang cannot read GCC's omp.h, so clang-tidy sees the build that has no OpenMP.
lint: $(VENV)/installed $(VENV)/lint-tools
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) clang-format --dry-run --Werror $(CPP_FILES)
	$(RUN) mypy
	$(RUN) lint-imports --no-cache
	$(RUN) cmake -S . -B build/lint -G Ninja --log-level=WARNING -DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON
	find cpp -name '*.cpp' -not -path 'cpp/bindings/*' | $(RUN) xargs -n 1 -P "$$(getconf _NPROCESSORS_ONLN)" clang-tidy --quiet -p build/lint

clean:
	rm -rf $(VENV) build dist

$(VENV)/created:
	@test -n "$(PYTHON)" || { echo "cupcap needs Python 3.11 or later: make PYTHON=/path/to/python" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	touch $@

$(VENV)/build-tools: $(VENV)/created pyproject.toml
	$(call requirements,["build-system"]["requires"] + ["cmake"] + ["ninja"])
	touch $@

$(VENV)/test-tools $(VENV)/lint-tools $(VENV)/docs-tools $(VENV)/bench-tools: $(VENV)/%-tools: $(VENV)/created pyproject.toml
	$(call requirements,["project"]["optional-dependencies"]["$*"])
	touch $@

# Without isolation the build folder stays valid, and only what changed is compiled again.
$(VENV)/installed: $(VENV)/build-tools $(SOURCES)
	@echo "Compiling and installing cupcap; the first time takes a few minutes."
	$(INSTALL) --no-build-isolation --config-settings=build-dir=build/install .
	touch $@
