#!/usr/bin/env bash
# Installs dagt in both ways that users can, and has each copy reproduce the paper in an empty
# directory. The two must give the same bytes, with the same hash of their sources, though their
# numbers of threads differ.
set -euo pipefail
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cargo install --quiet --locked --git "file://$PWD" --root "$work/git" dagt

# Until the crates are published, the packaged dagt must find its siblings by path.
cargo package --quiet --locked --no-verify --allow-dirty --workspace --exclude dagt-benches --exclude dagt-python
version=$(cargo pkgid -p dagt | sed 's/.*[#@]//')
patches=()
for crate in dagt-equations dagt-problems dagt-readers dagt-algos dagt-plot dagt; do
    tar -xzmf "$CARGO_TARGET_DIR/package/$crate-$version.crate" -C "$work"
    test -s "$work/$crate-$version/LICENSE-MIT"
    [ $crate = dagt ] || patches+=(--config "patch.crates-io.$crate.path='$work/$crate-$version'")
done
(cd "$work/dagt-$version" && cargo build --quiet --release "${patches[@]}")
install -D "$CARGO_TARGET_DIR/release/dagt" "$work/package/bin/dagt"

threads=2
for way in git package; do
    mkdir "$work/$way/empty"
    (cd "$work/$way/empty" && ../bin/dagt reproduce --threads $threads && test -s results/fig9.pdf)
    threads=3
done
diff -r "$work/git/empty" "$work/package/empty"

# It must know its own files again, with the list of them and, like the first release, without.
cd "$work/git/empty"
../bin/dagt reproduce
rm results/.dagt-written
../bin/dagt reproduce
diff -r . "$work/package/empty"
