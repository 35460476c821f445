#!/bin/sh
# A sample Slurm job: sbatch validate.sbatch [OPTION]...    The options go to `ionwatch validate`.
# It has not been run under Slurm. See docs/cluster.md.
#
# One rank on each node, with a thread for each core. Set the sizes to suit your cluster.
#SBATCH --job-name=ionwatch-validate
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=04:00:00
#SBATCH --requeue
set -eu

# If the job is requeued, or submitted again with the same options, it resumes from the checkpoint.
cores=${SLURM_CPUS_PER_TASK:-1}
srun --mpi=pmix --cpus-per-task="$cores" \
    ionwatch validate --trials 100000 --walls-only --json --checkpoint validate.checkpoint \
    --threads "$cores" "$@" >validate.json
