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
