# shellcheck shell=bash
# Shared by the scripts that own temporary files or servers.

die() {
	echo "${0##*/}: $*" >&2
	exit 2
}

# Prints the comment that opens the calling script, and fails.
usage() {
	sed -n '2,/^[^#]/s/^# \?//p' "$0" >&2
	exit 2
}

# Bash delays a trap until a foreground command ends, so the command runs in the
# background, with the input and signals that it would have had.
run_interruptibly() {
	env --default-signal=INT,QUIT "$@" <&0 &
	wait $!
}

dots_until_end() {
	# A read that times out has a status above 128.
	while read -rt 5 || (($? > 128)); do
		printf . >&2
	done
}

# usage: step TITLE LOG COMMAND...
# Prints one line on stderr: the title, a dot every five seconds, and the time taken.
# The command's output is added to LOG, whose name and end are shown if it fails.
# The caller has set pipefail.
step() {
	local title=$1 log=$2 start=$SECONDS status=0
	shift 2
	mkdir -p "${log%/*}"
	printf '%s ' "$title" >&2
	# Nothing is written to the pipe, which closes when the command has ended.
	{ "$@" >>"$log" 2>&1 || exit; } | dots_until_end || status=$?
	if ((status)); then
		printf ' failed:\n%s\nThe rest is in %s\n' "$(tail -n 15 "$log")" "$log" >&2
		return $status
	fi
	echo " $((SECONDS - start)) s" >&2
}

# Calls the named function however the script ends, after its jobs have ended.
at_exit() {
	# shellcheck disable=SC2064 # The name is wanted now, not when the trap runs.
	trap "set +e; trap '' INT TERM HUP PIPE; end_jobs; $1" EXIT
	trap 'exit 129' HUP
	trap 'exit 130' INT
	trap 'exit 141' PIPE
	trap 'exit 143' TERM
}

end_jobs() {
	jobs -pr | xargs -r kill 2>/dev/null
	wait
}

# Whether apt offers this major of PostgreSQL but no PostGIS for it, as with a beta.
# A package that apt knows only as installed has no file name.
lacks_postgis() {
	[[ $(apt-cache show "postgresql-$1" 2>/dev/null) == *$'\nFilename:'* &&
		! $(apt-cache show "postgresql-$1-postgis-3" 2>/dev/null) ]]
}

# Run from the top of the tree.
release_version() {
	sed -n 's/^  "version": "\(.*\)",$/\1/p' META.json
}
