# What the sandboxes share. Each daemon's process id is kept in $dir, and only those are ever stopped.

launch() { # NAME COMMAND...: NAME is what the process ends up being called
    setsid "${@:2}" </dev/null >"$dir/$1.out" 2>&1 &
    echo $! >"$dir/$1.started"
}
running() { [ -f "$dir/$1.started" ] && [ "$(cat "/proc/$(cat "$dir/$1.started")/comm" 2>/dev/null)" = "$1" ]; }
stopped() { ! running "$1" || grep -q '^State:.*Z' "/proc/$(cat "$dir/$1.started")/status"; }

wait_for() {
    for _ in $(seq 300); do
        "$@" >/dev/null 2>&1 && return
        sleep 0.2
    done
    echo "$(basename "$0"): gave up waiting for: $*" >&2
    return 1
}

stop() {
    for daemon in "$@"; do
        if running "$daemon"; then
            kill "$(cat "$dir/$daemon.started")"
            wait_for stopped "$daemon"
        fi
    done
}
