#!/usr/bin/env bash
# Prints the table that sets the `bloomkit` command beside other tools. Rivals take turns, three each, and
# the medians are compared. `benches/run` puts all the tools on the PATH.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

# Appends the microseconds and the peak kilobytes of the command $2 to the file $1.
run() {
    local start=${EPOCHREALTIME/[.,]/}
    command time --output peak --format %M bash -o pipefail -c "$2" > /dev/null
    echo "$((${EPOCHREALTIME/[.,]/} - start)) $(< peak)" >> "$1"
}

# A row of the table: the job, the other tool, our command, and the other's.
race() {
    rm -f ours theirs
    for _ in 1 2 3; do
        run ours "$3"
        run theirs "$4"
    done
    echo "$(sort -n ours | sed -n 2p) $(sort -n theirs | sed -n 2p)" | mawk -v job="$1" -v tool="$2" '{
        ratio = sprintf($3 < 0.995 * $1 ? "%.2f" : $3 < 9.95 * $1 ? "%.1f" : "%.0f", $3 / $1)
        printf "| %s | %.2f | %.0f | %s | %s | %.0f |\n", job, $1 / 1e6, $2 / 1024, tool, ratio, $4 / 1024
    }'
}

mawk 'BEGIN {
    for (i = 0; i < 2000000; i++)
        printf "https://www.site%d.example.com/articles/%d/page-%x.html\n", i * 7919 % 100003, i, i * 40503 % 2147483647
}' > urls
mawk 'BEGIN { for (i = 0; i < 20000000; i++) print "key" i * 7919 % 1000 }' > short

echo '| Job | Our seconds | Our peak MiB | Other tool | Ratio | Its peak MiB |'
echo '|---|--:|--:|---|--:|--:|'
race '`dedup`' huniq 'bloomkit dedup < urls' 'huniq < urls'
race '`dedup`' '`LC_ALL=C sort -u`' 'bloomkit dedup < urls' 'LC_ALL=C sort -u < urls'
race '`dedup` of 20 million short lines, of which 1,000 differ' huniq 'bloomkit dedup < short' 'huniq < short'
race '`build --items 2M`' "DCSO's \`bloom\`" 'bloomkit build -o f --items 2M < urls' 'bloom create -n 2000000 -p 0.01 b < urls'
race '`check`' "DCSO's \`bloom\`" 'bloomkit check f < urls' 'bloom check b < urls'
