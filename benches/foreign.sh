#!/usr/bin/env bash
# Times our batches on Spark's and Guava's filters beside those libraries, which it installs.
source "$(dirname "$0")/../.ci/common"
enter_originals

cargo run --release --package bloomkit-benches --bin ratios -- foreign "$@"
