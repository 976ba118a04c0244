# Shared by the packaging checks: a scratch folder outside the checkout, and builds of what is committed.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Runs a command, keeps its output in $scratch/log, and shows that only if the command fails.
quietly() {
  "$@" >"$scratch/log" 2>&1 || {
    tail -n 100 "$scratch/log" >&2
    fail "$*"
  }
}

# build_clone FOLDER MAVEN_ARGUMENTS...: clones the checkout and builds its published modules.
build_clone() {
  quietly git clone "file://$checkout" "$1"
  (cd "$1" && quietly mvn -B -ntp -Dmaven.test.skip -pl near-cache-spring-boot-starter,near-cache-jcache,near-cache-jdbc,near-cache-test -am "${@:2}")
}
