#!/usr/bin/env bash
# Writes all that a release stores in project/, and the JSON that it prints.
# Usage: tests/released/make.sh QFS, where QFS is a build of that release.
set -euo pipefail
binary=$(realpath "$1")
cd "$(dirname "$0")/project"
export QFS_SIMD=baseline
PATH=$PWD/../slurm:$PATH
qfs() { "$binary" "$@" --quiet; }

qfs still.qfs -o still.png
qfs still.qfs --region 0,0,40,64 -o regions/left.png
qfs still.qfs --region 40,0,56,64 -o regions/right.png
qfs info still.qfs --json >still.json
qfs info sampled.qfs --json >sampled.json

deep=(film.qfs --clock 2..0.5 --cyclic --bits 16 --transparent --aa 2 --seed 3 -D Radius=3/2)
qfs "${deep[@]}" --shard 0/2 -o 'shards/#.png'

# Two submissions whose second task has not run. The mock runs none, so the first is run here.
folder() { qfs submit "$@" --dry-run | grep -om1 '[a-z.]*parts/[0-9a-f]\{16\}'; }
film=(film.qfs --jobs 2 -o film.gif)
qfs submit "${film[@]}"
qfs film.qfs --shard 0/2 -o "$(folder "${film[@]}")/####.png"
poster=(still.qfs --jobs 2 -o poster.png)
qfs submit "${poster[@]}"
qfs still.qfs --region 0,0,96,62 -o "$(folder "${poster[@]}")/0.png"
