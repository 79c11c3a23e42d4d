#!/bin/sh
# Prints the figures of docs/blocking.md, and draws its plot again. PCE names the binary.
set -eu

if [ $# -ne 5 ]; then
    echo "usage: $0 NSFNET COST239 GERMANY50 CORONET_CONUS CARRIER" >&2
    echo "Each is a topology file; docs/blocking.md says where they come from." >&2
    exit 2
fi
here=$(dirname "$0")

simulate() {
    printf '\n%s\n' "$1"
    ted=$2
    shift 2
    "${PCE:-pce}" simulate --ted "$ted" --seed 20001 "$@"
}

in_full() {
    simulate "$@" --runs 30 --requests 10000
}

# The DeepRMSA setting: 100 slots of 12.5 GHz, with a guard slot in the width of each mode.
elastic() {
    in_full "$@" --grid flexi --band 0..199 --modes "$here/modes.json" --rates 25..100 --holding truncated
}

policies=pack,least-cost,ksp-hops:50,ksp:50,ksp:5
elastic NSFNET "$1" --load 250 --warm-up 3000 --policy $policies
elastic COST239 "$2" --load 600 --warm-up 3000 --policy $policies
elastic germany50 "$3" --load 850 --policy $policies
elastic "CORONET CONUS" "$4" --load 185 --policy $policies
in_full "germany50, fixed grid" "$3" --grid dwdm --band 1..40 --load 900 --policy $policies
simulate Carrier "$5" --rates 100,400 --bidirectional --load 420 --runs 5 --requests 2000 --warm-up 1500 \
    --policy pack,least-cost,ksp:5
elastic "NSFNET, by load" "$1" --load 210..290:20 --warm-up 3000 --policy pack,ksp-hops:50,ksp:5 \
    --plot "$here/../../docs/blocking.svg"
