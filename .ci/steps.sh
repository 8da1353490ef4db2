# Sourced by the scripts of CI. `step NAME` begins a step, and each step's time is printed at the end.

step_names=()
step_starts=()

step() {
    step_names+=("$1")
    step_starts+=("$SECONDS")
    printf '\n== %s\n' "$1"
}

print_times() {
    step_starts+=("$SECONDS")
    printf '\n== Seconds\n'
    for k in "${!step_names[@]}"; do
        printf '%6d  %s\n' $((step_starts[k + 1] - step_starts[k])) "${step_names[k]}"
    done
    printf '%6d  In all\n' "$SECONDS"
}

# On a failure too, where the last step is the one that failed.
trap print_times EXIT
