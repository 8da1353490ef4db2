#!/usr/bin/env bash
# Reproduces the paper in an empty directory, and twice more over that. The bytes must be the same, with
# the same hash of the sources, though the number of threads differs.
#
# Usage: check_reproduce.sh PATH_TO_DAGT [PATH_TO_ANOTHER_COPY]
set -euo pipefail
first=$(realpath "$1")
second=$(realpath "${2:-$1}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$first" reproduce --threads 2
test -s results/fig9.pdf
cp -r results expected

# It must know its own files again, with the list of them and, like the first release, without. The
# stored runs go first, so that none can be reused.
find results -name '*.h5' -delete
"$second" reproduce --threads 3
diff -r results expected
rm results/.dagt-written
"$first" reproduce
diff -r results expected
