# Every target sets up what it needs in .venv. They need Python 3.11 or later and a C++20 compiler.

PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)

VENV := .venv
BUILD := build/install
# Programs of the environment come first, and the installed package is the one that runs.
RUN := env -u PYTHONPATH PATH="$(abspath $(VENV))/bin:$$PATH"
INSTALL := $(RUN) python -m pip install --quiet --disable-pip-version-check
# Tests run side by side, so an idle OpenMP thread must sleep rather than spin.
PYTEST := $(RUN) OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1 CUPCAP_BUILD="$(abspath $(BUILD))" \
	$(TEST_ENVIRONMENT) pytest --numprocesses auto --maxprocesses 8

# Folders are listed too: removing a file changes only its folder.
SOURCES := CMakeLists.txt $(shell find cmake cpp python -name __pycache__ -prune -o -print)
CPP_FILES := $(shell find cpp tests bench -name '*.cpp' -o -name '*.hpp')
BENCHMARKS ?= marching ranks higgs poisson operators yang_mills meep meshes cliffs memory gauge_files

# $(call requirements,LISTS) installs those lists of requirements in pyproject.toml.
define requirements
$(RUN) python .ci/requirements.py $(1) > $@.txt
$(INSTALL) --requirement $@.txt
endef

# The arguments that give a variant of the build its own environment and build folder.
APART = VENV=build/$@-venv BUILD=build/$@

.PHONY: demo test test-simd test-clang test-serial test-floors sanitize lint docs dist bench bench-cpp clean
.NOTPARALLEL:

demo: $(VENV)/installed
	$(RUN) cupcap demo

# `make test TESTS=tests/io` runs a part.
test: $(VENV)/installed $(VENV)/test-tools
	$(PYTEST) $(TESTS)

test-simd: $(VENV)/installed $(VENV)/test-tools
	names=$$($(RUN) python -c 'from cupcap import _core; print(*_core.instruction_sets())') && \
	for name in $$names; do CUPCAP_SIMD=$$name $(PYTEST) $(TESTS) || exit 1; done

test-clang:
	CXX=clang++ $(MAKE) test $(APART)

test-serial:
	CMAKE_ARGS=-DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON $(MAKE) test $(APART)

# The oldest releases have no wheels for a Python after 3.11.
test-floors:
	mkdir -p build/$@
	$(PYTHON) .ci/requirements.py --floors build run mpi plot test docs dist > build/$@/floors.txt
	PIP_CONSTRAINT=build/$@/floors.txt $(MAKE) test docs dist $(APART) DIST=build/$@/dist

# Python is built without the sanitizer, which must be loaded first and must find the C++ runtime to
# follow exceptions. Python also leaves memory unfreed at exit. A captured report would be lost.
SANITIZED = ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	LD_PRELOAD="$(shell g++ -print-file-name=libasan.so) $(shell g++ -print-file-name=libstdc++.so)" \
	PYTEST_ADDOPTS=--capture=sys
SANITIZED_TEST = CXX=g++ CMAKE_ARGS=-DCUPCAP_SANITIZE=address,undefined $(MAKE) test $(APART) TEST_ENVIRONMENT='$(SANITIZED)'
# Sanitizers cannot see into machine code, so the row kernels do all the work first.
sanitize:
	CUPCAP_NATIVE=0 $(SANITIZED_TEST)
	$(SANITIZED_TEST) TESTS=tests/stencil

# clang cannot read GCC's omp.h, so clang-tidy sees the build that has no OpenMP.
lint: $(VENV)/build-tools $(VENV)/run-tools $(VENV)/lint-tools
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) clang-format --dry-run --Werror $(CPP_FILES)
	$(RUN) mypy
	$(RUN) PYTHONPATH=python lint-imports --no-cache
	$(RUN) cmake -S . -B $(VENV)/tidy -G Ninja --log-level=WARNING -DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON
	find cpp -name '*.cpp' -not -path 'cpp/bindings/*' | $(RUN) xargs -n 1 -P "$$(getconf _NPROCESSORS_ONLN)" clang-tidy --quiet -p $(VENV)/tidy

docs: $(VENV)/installed $(VENV)/docs-tools
	$(RUN) mkdocs build --strict --site-dir build/site

# An sdist, and a manylinux wheel that carries its OpenMP runtime.
DIST := dist
dist: $(VENV)/installed $(VENV)/dist-tools
	rm -f $(DIST)/cupcap-* $(BUILD)/wheel/cupcap-*
	$(RUN) python -m build --no-isolation --sdist --outdir $(DIST)
	$(RUN) python -m build --no-isolation --wheel --outdir $(BUILD)/wheel -Cbuild-dir=$(BUILD)
	$(RUN) auditwheel repair --wheel-dir $(DIST) $(BUILD)/wheel/cupcap-*.whl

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

clean:
	rm -rf $(VENV) build dist

$(VENV)/created:
	@test -n "$(PYTHON)" || { echo "cupcap needs Python 3.11 or later: make PYTHON=/path/to/python" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	touch $@

$(VENV)/build-tools: $(VENV)/created pyproject.toml
	$(call requirements,build)
	$(INSTALL) cmake ninja
	touch $@

$(VENV)/%-tools: $(VENV)/created pyproject.toml
	$(call requirements,$*)
	touch $@

# Without isolation the build folder stays valid, and only what changed is compiled again.
$(VENV)/installed: $(VENV)/build-tools $(SOURCES)
	@echo "Compiling and installing cupcap; the first time takes a few minutes."
	$(INSTALL) --no-build-isolation --config-settings=build-dir=$(BUILD) .
	touch $@
