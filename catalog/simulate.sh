#!/bin/sh
# The commands that made hscore's own simulations, in about three core-hours:
#     catalog/simulate.sh FOLDER
# Runs that FOLDER holds already are not repeated. The catalog's is catalog/hscore_catalog/runs.
set -eu
folder=$1
shift
options="$*"  # such as --workers 2

run() {  # FILE, D, PARTICLES, ETA, PRECISION, and more options
    file=$1 d=$2 particles=$3 eta=$4 precision=$5
    shift 5
    hscore simulate -o "$folder/$file.csv" -d "$d" --particles "$particles" --eta "$eta" \
        --precision "$precision" --seed 1 $options "$@"
}

mixture() { run mixtures "$1" 2048 "$2" 3e-4 --diameters "$3" --fractions "$4"; }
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

# Each N and precision keep the whole error, with that of the cell's shift, under 0.02 % of Z.
fluid() { run fluid "$1" "$2" "$3" 1.75e-4; }
past() { run past-the-fluid "$1" "$2" "$3" 1.75e-4; }
# Two smaller sizes at the top of the fluid test that shift where it is largest.
top() { fluid "$1" "$2" "$3"; run fluid "$1" 1024,2048 "$3" 2.5e-4; }

fluid 4 1024 0.04:0.24:0.04
fluid 4 2048 0.28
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
top 8 6144 0.03515625
run past-the-fluid 8 3072 0.036,0.037 1.52e-4

fluid 9 1024 0.0025:0.0125:0.0025
fluid 9 3072 0.015,0.0173
top 9 6144 0.01953125
run past-the-fluid 9 3072 0.02,0.0206 1.65e-4
