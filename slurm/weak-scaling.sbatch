#!/bin/bash
# A weak scaling study from one rank up to the job's tasks:
#   sbatch slurm/weak-scaling.sbatch REPOSITORY INPUT DIR --set time.duration=5
#SBATCH --job-name=volkov-weak
#SBATCH --nodes=4
#SBATCH --ntasks=128
#SBATCH --exclusive
#SBATCH --time=02:00:00
"$1/scripts/scaling.py" "$2" -o "$3" "${@:4}" --ranks "$SLURM_NTASKS" --weak \
    --launcher "srun --mpi=pmix --nodes=1-$SLURM_JOB_NUM_NODES --ntasks={ranks}"
