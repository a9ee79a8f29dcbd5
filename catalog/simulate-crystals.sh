#!/bin/sh
# The commands that made hscore's own simulations of crystals, in about 25 core-minutes:
#     catalog/simulate-crystals.sh FOLDER
# Runs that FOLDER holds already are not repeated. The catalog's is catalog/hscore_catalog/runs.
set -eu
folder=$1
shift
options="$*"  # such as --workers 2

run() {  # D, PARTICLES, ETA, COLLISIONS, EQUILIBRATION, and more options
    d=$1 particles=$2 eta=$3 collisions=$4 equilibration=$5
    shift 5
    hscore simulate -o "$folder/crystal.csv" --start crystal -d "$d" --particles "$particles" \
        --eta "$eta" --collisions "$collisions" --equilibration "$equilibration" --seed 1 \
        $options "$@"
}
anchor() { run "$@" --free-energy; }

# Smaller cells at the first anchor, near melting, test the shifts where they are largest.
anchor 3 1000 0.545 2e7 400
anchor 3 4000 0.545 2e8 400
anchor 4 1296 0.366 4e6 400
anchor 5 1024 0.25 2e6 400
anchor 6 729 0.158 2e6 400
anchor 7 2187 0.097 1e6 100
anchor 8 256 0.056 2e5 100
anchor 8 6561 0.056 1e6 100

# The pressures crowd towards melting, where Z bends most.
run 4 10000 0.355,0.362,0.372,0.385,0.4,0.42,0.45,0.49,0.54,0.59 3e6 200
run 5 7776 0.24,0.246,0.254,0.265,0.28,0.3,0.33,0.37,0.43 1.5e6 150
run 6 4096 0.15,0.155,0.162,0.172,0.185,0.205,0.235,0.28,0.34 1.5e6 100
run 3 13824 0.53,0.535,0.54,0.547,0.555,0.565,0.58 1.5e7 400
run 3 13824 0.595,0.615,0.64,0.67,0.7,0.73 5e6 400
run 7 16384 0.093,0.098,0.105,0.116,0.132,0.155,0.195,0.26 2e6 60
run 8 6561 0.053,0.057,0.063,0.072,0.086,0.11,0.15,0.22 8e5 60

# Two anchors in each dimension, which the integral of the pressure must join.
anchor 3 13824 0.545 2.5e8 400
anchor 4 10000 0.366,0.47 1.5e7 200
anchor 5 7776 0.25,0.35 6e6 150
anchor 6 15625 0.158,0.25 6e6 100
anchor 7 16384 0.097,0.175 4e6 100
anchor 8 6561 0.13 1e6 100
anchor 3 13824 0.63 2.5e8 400
anchor 8 65536 0.056 8e6 60
