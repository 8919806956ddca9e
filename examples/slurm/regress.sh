#!/bin/bash
# Runs a regression as a Slurm job array, waits for it, and merges the shards.
#
#   regress.sh SHARDS OUT [arguments of lcd-cosim regress]
#
# OUT and the current folder must be shared with the nodes. LCD_COSIM names the binary if it is not
# on PATH. Give sbatch its options as SBATCH_PARTITION, SBATCH_TIMELIMIT and so on; CPUS is the
# number of cores for one shard. The exit status is that of `lcd-cosim merge`.
set -euo pipefail

if [[ ${1:-} == --task ]]; then
    out=$2 shard=$SLURM_ARRAY_TASK_ID
    exec "$LCD_COSIM" regress "${@:3}" --shard "$shard/$SLURM_ARRAY_TASK_COUNT" \
        --jobs "$SLURM_CPUS_PER_TASK" --out "$out/shard-$shard"
fi

if [[ $# -lt 2 || ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS OUT [arguments of lcd-cosim regress]" >&2
    exit 2
fi
shards=$1 out=$2
shift 2
export LCD_COSIM=${LCD_COSIM:-lcd-cosim}

# Finds bad arguments before they wait in the queue, and builds a DUT once for all the shards.
"$LCD_COSIM" regress "$@" --list --shard "1/$shards" >/dev/null

mkdir -p -- "$out"
folders=()
for ((shard = 1; shard <= shards; shard++)); do
    folders+=("$out/shard-$shard")
    # A task that never starts must count as missing, not as its result of last night.
    rm -f -- "$out/shard-$shard/results.json"
done

# A shard with a failing test exits 1, and sbatch with it. The merge is the judge of that.
sbatch --wait --job-name lcd-cosim --array "1-$shards" --cpus-per-task "${CPUS:-1}" --export ALL \
    --output "${out//%/%%}/shard-%a.log" "$0" --task "$out" "$@" || true

exec "$LCD_COSIM" merge --out "$out" -- "${folders[@]}"
