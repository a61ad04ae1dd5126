# shellcheck shell=bash
# Moves to a fresh copy of the project, in which `planted` and `planted-whole` change the source.
set -euo pipefail
cd "$(dirname "$0")/../.."
unset CARGO_TARGET_DIR
rm -rf target/planted
mkdir -p target/planted
# The copy starts with the builds of `check`, and files keep their times, so only ctpow and its users are
# compiled again.
tar --create --format=posix --exclude=./target --exclude=.git . | tar --extract --directory target/planted
mkdir target/planted/target
for folder in target/{checks,firmware,*-none*,unicorn,capstone}; do
    [[ ! -d $folder ]] || cp --archive "$folder" target/planted/target
done
cd target/planted

# plant FILE RIGHT WRONG: an & in WRONG's first or last place stands for RIGHT.
plant() {
    local text wrong=$3
    text=$(<"src/$1")
    [[ $text == *"$2"* ]] || { echo "src/$1 no longer has: $2" >&2 && exit 2; }
    wrong=${wrong/#"&"/"$2"}
    echo "${text/"$2"/"${wrong/%"&"/"$2"}"}" >"src/$1"
}

status=0
# expect NAME REASON COMMAND...: the command must print a failure whose reason matches.
expect() {
    local refusal verdict='ok  '
    refusal=$("${@:3}" | grep --after-context=1 '^FAIL' | sed -n 2p) || true
    [[ $refusal && $refusal =~ $2 ]] || verdict=FAIL status=1
    echo "$verdict planted in $1:${refusal:- it was not refused}"
}
