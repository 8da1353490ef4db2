#!/usr/bin/env bash
# On a file system with no locks, one of two writers must be refused, and a kill must not block the
# next run. One that cannot sync, or counts no links, must still save.
# Usage: check_no_locks.sh PATH_TO_DAGT
set -euo pipefail
dagt=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cc -shared -fPIC -o "$work/no_locks.so" "$(dirname "$0")/no_locks.c"
cd "$work"

cat >grid.toml <<'SPEC'
problem.kind = "cournot"
stop = { tolerance = 0, max_iterations = 5000 }
method = { name = "dagt", step = { from = 0.0001, to = 0.002, count = 2000 } }
SPEC
"$dagt" run grid.toml -o right.h5 >/dev/null
export LD_PRELOAD=$work/no_locks.so

for trial in 1 2 3; do
    if [ $trial = 3 ]; then export NO_LINKS=1; fi
    timeout 120 "$dagt" run grid.toml -o $trial.h5 --threads 1 >first.log 2>&1 &
    first=$!
    timeout 120 "$dagt" run grid.toml -o $trial.h5 --threads 1 >second.log 2>&1 || true
    wait $first || true
    cmp right.h5 $trial.h5
    [ "$(cat first.log second.log | grep -c 'another process is writing')" = 1 ]
done
unset NO_LINKS

"$dagt" run grid.toml --threads 1 &
victim=$!
until [ -s grid.h5.journal ]; do sleep 0.01; done
kill -KILL $victim
wait $victim || true
test -e grid.h5.lock
"$dagt" run grid.toml | tail -1
cmp right.h5 grid.h5
test ! -e grid.h5.lock

SYNC_FAILS=unsupported "$dagt" run grid.toml -o share.h5 >/dev/null
cmp right.h5 share.h5

# A real error fails, and keeps the runs.
status=0
SYNC_FAILS=io "$dagt" run grid.toml -o broken.h5 2>broken.log || status=$?
[ $status = 1 ]
grep -q 'Input/output error' broken.log
test ! -e broken.h5
"$dagt" run grid.toml -o broken.h5 | grep -q '(0 computed'

# Other machines see the lock change only if each beat is flushed.
sed 's/max_iterations = 5000/max_iterations = 1e12/' grid.toml >endless.toml
SYNC_LOG=$work/synced timeout 2 "$dagt" run endless.toml --threads 1 2>/dev/null || true
[ "$(grep -c 'endless.h5.lock$' synced)" -ge 3 ]
