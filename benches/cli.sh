#!/usr/bin/env bash
# Times the bloomkit program beside poppy, DCSO's bloom and awk on 10 million URL-like lines.
# They take three turns each, and the median is shown.
#
# Needs on the PATH: poppy (crate poppy-filters), bloom (Debian's golang-github-dcso-bloom-cli),
# awk and GNU time.
set -euo pipefail
cd "$(dirname "$0")/.."
cargo build --quiet --release --package bloomkit-cli
PATH="$(realpath "${CARGO_TARGET_DIR:-target}")/release:$PATH"
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

lines=10000000
awk -v n=$lines 'BEGIN {
    for (i = 0; i < n; i++)
        printf "https://www.site%d.example.com/articles/%d/page-%x.html\n",
            i * 7919 % 100003, i, i * 40503 % 2147483647
}' > urls

# Appends the seconds and the peak kilobytes of a command to the file $1.
run() {
    command time --append --output "$1" --format '%e %M' "${@:2}" < urls > /dev/null
}

for _ in 1 2 3; do
    rm -f ./*.filter
    run build-bloomkit bloomkit build -o ours.filter --items $lines --rate 0.01
    poppy create --capacity $lines --probability 0.01 poppy.filter
    run build-poppy poppy insert poppy.filter urls
    run build-bloom bloom create -n $lines -p 0.01 bloom.filter
    run check-bloomkit bloomkit check ours.filter
    run check-poppy poppy check poppy.filter urls
    run check-bloom bloom check bloom.filter
    run dedup-bloomkit bloomkit dedup
    run dedup-awk awk '!s[$0]++'
done

median() { sort -n "$1" | sed -n 2p; }
printf '| Job | Program | Seconds | Over ours | Peak MiB |\n|---|---|--:|--:|--:|\n'
for row in {build,check}-{bloomkit,poppy,bloom} dedup-{bloomkit,awk}; do
    echo "${row/-/ } $(median "$row") $(median "${row%-*}-bloomkit")" |
        awk '{ printf "| %s | %s | %.2f | %.1f× | %.0f |\n", $1, $2, $3, $3 / $5, $4 / 1024 }'
done
