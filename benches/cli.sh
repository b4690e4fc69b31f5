#!/usr/bin/env bash
# Times the bloomkit program beside other tools. Rivals take turns, three each, and the medians are
# compared.
#
#   benches/cli.sh [dedup] [filters] [json] [growth] [disk]
#
# Needs GNU time, gawk, mawk, jq, huniq (the crate), bloom (Debian's golang-github-dcso-bloom-cli),
# and 8 GB in the temporary folder.
set -euo pipefail
cd "$(dirname "$0")/.."
cargo build --quiet --release --package bloomkit-cli
PATH=$(realpath -m "${CARGO_TARGET_DIR:-target}")/release:$PATH
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

urls() {
    mawk -v n="$1" 'BEGIN {
        for (i = 0; i < n; i++)
            printf "https://www.site%d.example.com/articles/%d/page-%x.html\n",
                i * 7919 % 100003, i, i * 40503 % 2147483647
    }'
}

# Appends the microseconds and the peak kilobytes of the command $2 to the file $1.
run() {
    local start=${EPOCHREALTIME/[.,]/}
    command time --output peak --format %M bash -o pipefail -c "$2" > /dev/null
    echo "$((${EPOCHREALTIME/[.,]/} - start)) $(< peak)" >> "$1"
}

# A row of the table: its title, our command, and the other.
race() {
    rm -f ours theirs
    for _ in 1 2 3; do
        run ours "$2"
        run theirs "$3"
    done
    echo "$(sort -n ours | sed -n 2p) $(sort -n theirs | sed -n 2p)" | mawk -v title="$1" '{
        printf "| %s | %.3f | %.2f | %.2f× | %.0f | %.0f |\n",
            title, $1 / 1e6, $3 / 1e6, $3 / $1, $2 / 1024, $4 / 1024
    }'
}

section_dedup() {
    for rival in huniq 'LC_ALL=C sort -u' "gawk '!s[\$0]++'" "mawk '!s[\$0]++'"; do
        race "\`dedup\`; $rival" 'bloomkit dedup < urls' "$rival < urls"
    done
    mawk 'BEGIN { for (i = 0; i < 60000000; i++) print "key" i * 7919 % 1000 }' > short
    for rival in huniq "mawk '!s[\$0]++'"; do
        race "\`dedup\`, 60M short lines of 1,000; $rival" 'bloomkit dedup < short' "$rival < short"
    done
    rm short
}

section_filters() {
    race "\`build -n 10M\`; bloom" 'bloomkit build -o f -n 10M < urls' 'bloom create -n 10000000 -p 0.01 b < urls'
    race "\`check\`; bloom" 'bloomkit check f < urls' 'bloom check b < urls'
    race "\`check\` on bloom's file; bloom" 'bloomkit check b < urls' 'bloom check b < urls'
}

section_json() {
    head -n 2400000 urls | mawk '{
        text = ""
        for (i = 0; i < 4; i++) text = text "A sentence of some \\\"crawled\\\" page, number " NR + i ", and so on.\\n"
        printf "{\"id\":%d,\"text\":\"%s\",\"doc\":{\"lang\":\"en\",\"url\":\"%s\"},\"tags\":[1,2.5,null]}\n", NR, text, $0
    }' > json
    race "\`dedup --field\`, $(($(wc -c < json) / 1000000)) MB; jq and mawk" \
        "bloomkit dedup --field doc.url json" "jq -r .doc.url json | mawk '!s[\$0]++'"
    rm json
}

section_growth() {
    urls 100000000 > many
    for job in 'build --variant paged --rate 1e-6 -o F' 'check F' dedup; do
        race "\`$job\`; the same on 100M lines" "bloomkit ${job/F/few.bloom} urls" "bloomkit ${job/F/many.bloom} many"
    done
    rm many
}

section_disk() {
    echo brian | bloomkit build -o large --variant paged --rate 1e-6 -n 520M
    cp large rewritten
    race "\`check --key\`, 2 GB, under a cap of 64 MiB; \`info\`" \
        'ulimit -v 65536; bloomkit check large --key brian' 'bloomkit info large'
    # Each turn has new keys, or the file would not change.
    for count in 100 10000000; do
        keys="seq \$EPOCHSECONDS\${RANDOM}000 inf | head -n $count > new || true"
        race "\`add --in-place\`, $count keys into 2 GB; \`add\`" \
            "$keys; bloomkit add --in-place large new" "$keys; bloomkit add rewritten new"
    done
    rm large rewritten
}

urls 10000000 > urls
printf '| Job; rival | Seconds | Its seconds | Its time over ours | Peak MiB | Its peak |\n'
printf '|---|--:|--:|--:|--:|--:|\n'
for section in ${*:-dedup filters json growth disk}; do
    "section_$section"
done
