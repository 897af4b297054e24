# Status 75 means a stop at a checkpoint; the job then queues again, and goes on from there.
run() {
    local job=$1 status=0
    shift
    "${launch[@]}" "$volkov" run "${arguments[@]}" --wall-time "$wall_time" "$@" || status=$?
    if [ "$status" = 75 ]; then scontrol requeue "$job"; fi
    exit "$status"
}
