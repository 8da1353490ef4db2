# `make reproduce` and `make test` need only Rust. The other targets say what they install.

PYTHON ?= python3
BASELINE ?= saved
DAGT := $(or $(CARGO_TARGET_DIR),target)/release/dagt
VENV := .venv-peers
TEST := cargo test --locked --release --config .cargo/checked.toml

.PHONY: reproduce build test lint review fuzz bench-save bench-compare bench-peers bench-scale

reproduce: build
	$(DAGT) reproduce -o results

build:
	cargo build --release --locked

# A snapshot that is changed or new fails, and prints its diff.
test:
	INSTA_UPDATE=no $(TEST) --no-fail-fast

lint:
	cargo fmt --check
	cargo clippy --all-targets -- -D warnings

# Rewrites golden/ and shows the changes. Keep them with `git add`, or drop them with `git restore`.
review:
	INSTA_UPDATE=always $(TEST) --test all golden
	git add --intent-to-add golden
	git diff golden

# The parsers' property tests, for a hundred times as long.
fuzz:
	PROPTEST_CASES=200000 $(TEST) --lib --test all -- fuzz:: spec::

bench-save:
	cargo bench --bench dagt -- --save-baseline $(BASELINE)

bench-compare:
	cargo bench --bench dagt -- --baseline $(BASELINE)

bench-peers: build $(VENV)/ready
	$(VENV)/bin/python benches/peers/compare.py $(DAGT)

# With mpirun on the path, it also builds with MPI and measures that.
bench-scale:
	if command -v mpirun; then cargo build --release --locked --features mpi && cp $(DAGT) $(DAGT)-mpi; fi
	cargo build --release --locked
	$(PYTHON) benches/scale.py $(DAGT) $$(command -v mpirun >/dev/null && echo $(DAGT)-mpi)

$(VENV)/ready: benches/peers/requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet -r $<
	touch $@
