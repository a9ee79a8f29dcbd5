#!/bin/sh
# The commands that made hscore's own simulations, in about five core-hours:
#     catalog/simulate.sh FOLDER
# Runs that FOLDER holds already are not repeated. The catalog's is catalog/hscore_catalog/runs.
# Options after FOLDER, such as --workers 2, go to every command. To make only some parts:
#     PARTS="pairs dense_grown" catalog/simulate.sh FOLDER
set -eu
folder=$1
shift
options="$*"

simulate() {  # FILE, D, PARTICLES, ETA, and more options
    file=$1 d=$2 particles=$3 eta=$4
    shift 4
    hscore simulate -o "$folder/$file.csv" -d "$d" --particles "$particles" --eta "$eta" \
        --seed 1 $options "$@"
}

run() {  # FILE, D, PARTICLES, ETA, PRECISION, and more options
    file=$1 d=$2 particles=$3 eta=$4 precision=$5
    shift 5
    simulate "$file" "$d" "$particles" "$eta" --precision "$precision" "$@"
}

mixture() { run mixtures "$1" 2048 "$2" 3e-4 --diameters "$3" --fractions "$4"; }
# Each N and precision keep the whole error, with that of the cell's shift, under 0.02 % of Z.
fluid() { run fluid "$1" "$2" "$3" 1.75e-4; }
past() { run past-the-fluid "$1" "$2" "$3" 1.75e-4; }
# Two smaller sizes at the top of the fluid test that shift where it is largest.
top() { fluid "$1" "$2" "$3"; run fluid "$1" 1024,2048 "$3" 2.5e-4; }
pressures() {
    mixture 2 0.5,0.6 1,0.5 0.25,0.75
    mixture 2 0.6 1,0.2 0.125,0.875
    mixture 2 0.6 1,0.6,0.3 0.125,0.25,0.625
    mixture 3 0.35,0.45 1,0.3 0.0625,0.9375
    mixture 3 0.49 1,0.6 0.5,0.5
    mixture 3 0.45 1,0.6,0.3 0.125,0.25,0.625
    mixture 4 0.2,0.3 1,0.5 0.25,0.75
    mixture 4 0.3 1,0.7,0.4 0.125,0.25,0.625
    mixture 5 0.12,0.18 1,0.6 0.25,0.75
    mixture 5 0.18 1,0.75,0.5 0.125,0.25,0.625

    fluid 4 1024 0.04:0.24:0.04
    fluid 4 2048 0.28
    fluid 4 4096 0.3
    top 4 4096 0.32
    past 4 4096 0.33,0.345

    fluid 5 1024 0.025:0.125:0.025
    fluid 5 2048 0.15,0.17
    top 5 4096 0.19
    past 5 4096 0.197,0.205

    fluid 6 1024 0.014:0.07:0.014
    fluid 6 2048 0.084
    fluid 6 3072 0.097
    top 6 4096 0.109375
    past 6 4096 0.114,0.118

    fluid 7 1024 0.008:0.04:0.008
    fluid 7 2048 0.048
    fluid 7 3072 0.055
    top 7 6144 0.0625
    past 7 6144 0.065,0.0675

    fluid 8 1024 0.0045:0.018:0.0045
    fluid 8 2048 0.0225
    fluid 8 3072 0.027,0.031
    fluid 8 6144 0.034
    top 8 6144 0.03515625
    run past-the-fluid 8 3072 0.036,0.037 1.52e-4

    fluid 9 1024 0.0025:0.0125:0.0025
    fluid 9 3072 0.015,0.0173
    top 9 6144 0.01953125
    run past-the-fluid 9 3072 0.02,0.0206 1.65e-4
}

# Each dense state is run from two starts: pushed apart at its density, and grown to it.
pushed() { simulate dense "$1" "$2" "$3" --equilibration "$4" --collisions "$5"; }
dense_pushed() {
    pushed 4 4096 0.385 8000 4e7; pushed 4 4096 0.372 4000 3e7; pushed 4 4096 0.358 2000 2e7
    pushed 5 8192 0.248 12000 6e7; pushed 5 6144 0.235 2000 2e7; pushed 5 4096 0.22 1000 2e7
    pushed 6 8192 0.153 2000 3e7; pushed 6 4096 0.142 1500 2e7; pushed 6 4096 0.13 1000 2e7
    pushed 7 8192 0.091 1500 2.5e7; pushed 7 4096 0.083 1000 2e7; pushed 7 4096 0.075 1000 1.6e7
    pushed 8 6144 0.053 1500 2.5e7; pushed 8 6144 0.0475 1000 2e7; pushed 8 3072 0.042 1000 1.6e7
    pushed 9 8192 0.0302 1500 2e7; pushed 9 6144 0.027 1000 2e7; pushed 9 3072 0.0235 1000 1.6e7
}
grown() {
    simulate dense "$1" "$2" "$3" --equilibration "$4" --collisions "$5" --start grow \
        --pairs "$folder/pairs/dense-d$1-$3.nc"
}
dense_grown() {
    grown 4 4096 0.385 4000 6e7; grown 5 8192 0.248 1500 2.2e7
    grown 7 8192 0.091 750 2.4e7; grown 8 6144 0.053 750 1.8e7; grown 9 8192 0.0302 750 1.5e7
    grown 4 4096 0.372 2000 4.5e7; grown 5 6144 0.235 1000 1.8e7; grown 6 4096 0.142 750 1.8e7
    grown 7 4096 0.083 500 1.8e7; grown 8 6144 0.0475 500 1.5e7; grown 9 6144 0.027 500 1.5e7
    grown 4 4096 0.358 1000 2.2e7; grown 5 4096 0.22 500 1.5e7; grown 6 4096 0.13 500 1.5e7
    grown 7 4096 0.075 500 1.2e7; grown 8 3072 0.042 500 1.2e7; grown 9 3072 0.0235 500 1.2e7
    # The slowest states go on for three times as long.
    grown 4 4096 0.385 4000 1.8e8; grown 5 8192 0.248 1500 6.6e7; grown 7 8192 0.091 750 7.2e7
    grown 9 8192 0.0302 750 4.5e7; grown 5 6144 0.235 1000 5.4e7; grown 6 4096 0.142 750 5.4e7
}
again() {  # D, PARTICLES, ETA, EQUILIBRATION, COLLISIONS, START, and more options
    d=$1 particles=$2 eta=$3 equilibration=$4 collisions=$5 start=$6
    shift 6
    hscore simulate -o "$folder/dense.csv" -d "$d" --particles "$particles" --eta "$eta" --seed 2 \
        --equilibration "$equilibration" --collisions "$collisions" --start "$start" $options "$@"
}
dense_again() {
    again 4 4096 0.385 16000 3e8 fluid; again 4 4096 0.372 4000 1e8 fluid
    again 4 4096 0.358 2000 5e7 fluid; again 5 6144 0.235 2000 6e7 fluid
    again 6 4096 0.142 1500 3e7 fluid
    again 5 8192 0.248 4000 8e7 fluid; again 5 8192 0.248 4000 8e7 grow
    again 6 8192 0.153 4000 1e8 grow --pairs "$folder/pairs/dense-d6-0.153.nc"
    again 9 8192 0.0302 3000 3e7 fluid
}

# g(r) is measured briefly everywhere, and those runs are then extended to the second length.
pairs_of_fluid() {  # D, PARTICLES, EQUILIBRATION, DILUTE ETA, DENSER ETA, and two COLLISIONS
    if [ "$length" = long ]; then
        simulate pairs/runs "$1" "$2" "$5" --equilibration "$3" --collisions "$7" \
            --pairs "$folder/pairs/fluid-d$1.nc"
    fi
    # Where a run was extended, this writes the longer one.
    simulate pairs/runs "$1" "$2" "$4,$5" --equilibration "$3" --collisions "$6" \
        --pairs "$folder/pairs/fluid-d$1.nc"
}
pairs_of_mixture() {  # D, ETA, DIAMETERS, FRACTIONS, and two COLLISIONS
    if [ "$length" = long ]; then collisions=$6; else collisions=$5; fi
    simulate pairs/runs "$1" 2048 "$2" --diameters "$3" --fractions "$4" \
        --collisions "$collisions" --pairs "$folder/pairs/mixture-d$1-$(echo "$3" | tr , -).nc"
}
all_pairs() {
    pairs_of_fluid 3 1024 400 0.1,0.2 0.3,0.35,0.4,0.45,0.49 8e6 7.2e7
    pairs_of_fluid 2 2048 1000 0.1,0.25 0.4,0.5,0.6,0.65,0.68 6e6 4.5e7
    pairs_of_fluid 4 2048 400 0.05,0.1 0.15,0.2,0.25,0.29,0.32 4e6 3e7
    pairs_of_fluid 5 2048 400 0.03,0.06 0.09,0.12,0.15,0.17,0.19 3e6 1.8e7
    pairs_of_mixture 3 0.35,0.45 1,0.3 0.0625,0.9375 4e6 2.4e7
    pairs_of_mixture 3 0.49 1,0.6 0.5,0.5 8e6 6e7
    pairs_of_mixture 3 0.45 1,0.6,0.3 0.125,0.25,0.625 6e6 3.6e7
    pairs_of_fluid 7 4096 200 0.012,0.024 0.036,0.046,0.055,0.0625 2e6 9e6
    pairs_of_fluid 9 4096 200 0.004,0.008 0.0115,0.0145,0.0173,0.0195 2e6 9e6
    pairs_of_fluid 6 4096 200 0.02,0.04 0.06,0.08,0.097,0.109 2e6 1.2e7
    pairs_of_fluid 8 4096 200 0.007,0.014 0.02,0.026,0.031,0.035 2e6 9e6
    pairs_of_mixture 3 0.45 1,0.5 0.5,0.5 6e6 3.6e7
    pairs_of_mixture 3 0.48 1,0.8 0.125,0.875 6e6 3.6e7
    pairs_of_mixture 3 0.45 1,0.2 0.0625,0.9375 4e6 1.8e7
    pairs_of_mixture 3 0.35 1,0.1 0.015625,0.984375 2e6 1.2e7
    pairs_of_mixture 3 0.45 1,0.85,0.7,0.55,0.4 0.0625,0.1875,0.3125,0.3125,0.125 6e6 4.5e7
    pairs_of_mixture 2 0.5,0.6 1,0.5 0.25,0.75 6e6 3.6e7
    pairs_of_mixture 2 0.6 1,0.2 0.125,0.875 6e6 3.6e7
    pairs_of_mixture 2 0.6 1,0.1 0.0625,0.9375 4e6 2.4e7
    pairs_of_mixture 2 0.6 1,0.6,0.3 0.125,0.25,0.625 6e6 3.6e7
    pairs_of_mixture 4 0.2,0.3 1,0.5 0.25,0.75 3e6 1.8e7
    pairs_of_mixture 4 0.3 1,0.7,0.4 0.125,0.25,0.625 4e6 2.4e7
    pairs_of_mixture 5 0.12,0.18 1,0.6 0.25,0.75 2e6 1.2e7
    pairs_of_mixture 5 0.18 1,0.75,0.5 0.125,0.25,0.625 2e6 1.2e7
}
between() {  # NAME, D, PARTICLES, ETA, COLLISIONS, and more options
    name=$1 dimension=$2 count=$3 states=$4 collisions=$5
    shift 5
    simulate pairs/between "$dimension" "$count" "$states" --collisions "$collisions" \
        --pairs "$folder/pairs/between-$name.nc" "$@"
}
pairs() {
    for length in short long; do all_pairs; done
    between d3 3 1024 0.425,0.47,0.5 7.2e7 --equilibration 400
    between d2 2 2048 0.55,0.625,0.665 4.5e7 --equilibration 1000
    between d5 5 2048 0.205 1.5e7 --equilibration 400
    between d6 6 4096 0.12 1e7 --equilibration 300
    between d7 7 4096 0.069 8e6 --equilibration 300
    between d8 8 4096 0.038 6e6 --equilibration 300
    between d9 9 4096 0.0215 6e6 --equilibration 300
    between d3-1-0.4 3 2048 0.42 2.4e7 --diameters 1,0.4 --fractions 0.25,0.75
    between d3-1-0.7 3 2048 0.5 3.6e7 --diameters 1,0.7 --fractions 0.25,0.75
}

for part in ${PARTS:-pressures dense_pushed dense_grown dense_again pairs}; do "$part"; done
