#!/bin/sh
# Installs a copy of this checkout in each documented way, deletes the copy and all that was built
# from it, and has each installation pass a safe program and fail a racy one.
set -eu
repo=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
name=heddle-install-test-$$
cargo_git=${CARGO_HOME:-$HOME/.cargo}/git
forget_clone() { rm -rf "$cargo_git/db/$name"-* "$cargo_git/checkouts/$name"-*; }
trap 'rm -rf "$work"; forget_clone' EXIT

mkdir -p "$work/$name" "$work/target/debug" "$work/archive" "$work/my project"
git -C "$repo" ls-files -z --cached --others --exclude-standard |
  tar -c -C "$repo" --null --ignore-failed-read -T - | tar -xm -C "$work/$name"
cd "$work/$name"
git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test

# Starts from the dependencies that are compiled already, but from nothing of Heddle's own.
built=${CARGO_TARGET_DIR:-$repo/target}/debug
if [ -d "$built/deps" ]; then
  tar -c -C "$built" --format=posix --exclude='heddle*' --exclude='libheddle*' \
    .fingerprint build deps | tar -x -C "$work/target/debug"
fi
export CARGO_TARGET_DIR="$work/target" CARGO_INCREMENTAL=0
cargo install -q --debug --locked --git "file://$PWD" --root "$work/git"
cargo install -q --debug --locked --path . --root "$work/path"
archive=$(scripts/archive --debug)
tar -xzf "$archive" -C "$work/archive" --strip-components=1

cd "$work/my project"
cp "$work/$name/tests/gate/fixtures/Errand.java" .
rm -rf "${work:?}/$name" "$work/target"
forget_clone
javac Errand.java

expect() {
  code=$1 && shift
  "$@" >output 2>&1 && actual=0 || actual=$?
  [ "$actual" = "$code" ] || { cat output; echo "exit code $actual, not $code: $*"; exit 1; }
}
for heddle in "$work/git/bin/heddle" "$work/path/bin/heddle" "$work/archive/heddle"; do
  export XDG_CACHE_HOME="$work/cache" && rm -rf "$work/cache"
  expect 0 "$heddle" run -- java Errand safe
  expect 66 "$heddle" run -- java Errand racy
  expect 66 java "-agentpath:$("$heddle" agent-path)=fail-on=warning" Errand racy
  echo "ok: ${heddle#"$work"/}"
done
expect 0 jar tf "$work/archive/heddle-api.jar"
expect 0 test "$("$work/archive/heddle" agent-path)" -ef "$work/archive/libheddle.so"
