#!/usr/bin/env bash
# Has two copies of dagt reproduce the paper, each in an empty directory. They must give the same bytes,
# with the same hash of their sources, though their numbers of threads differ.
#
# Usage: check_reproduce.sh PATH_TO_DAGT [PATH_TO_ANOTHER_COPY]
set -euo pipefail
first=$(realpath "$1")
second=$(realpath "${2:-$1}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/first" "$work/second"

cd "$work/second"
"$second" reproduce --threads 3
cd "$work/first"
"$first" reproduce --threads 2
test -s results/fig9.pdf
diff -r . "$work/second"

# It must know its own files again, with the list of them and, like the first release, without.
"$first" reproduce
rm results/.dagt-written
"$first" reproduce
diff -r . "$work/second"
