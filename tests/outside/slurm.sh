#!/usr/bin/env bash
# `qfs submit` on a real Slurm cluster of one node, which this script starts on loopback.
# shellcheck source=tests/outside/common.bash
source "$(dirname "$0")/common.bash"
PATH=$PATH:/usr/sbin

free_port() {
    local port
    while port=$((20000 + RANDOM % 10000)); grep -qi ":$(printf %04x "$port") " /proc/net/tcp*; do :; done
    echo "$port"
}

export SLURM_CONF=$scratch/slurm.conf
mkdir state spool
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/none
CredType=cred/none
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=4
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
NodeName=node NodeAddr=127.0.0.1 NodeHostname=localhost CPUs=8
PartitionName=short Nodes=node Default=YES State=UP
END

queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
node_is_idle() { [[ $(sinfo --noheader --format=%T) == idle ]]; }
stop() {
    scancel --signal=KILL --full --user="$(id -un)" || true
    kill "${daemons[@]}" || true
    wait
    rm -rf "$scratch"
}

slurmctld -D &>slurmctld.log &
daemons=($!)
slurmd -D -N node &>slurmd.log &
daemons+=($!)
trap stop EXIT
eventually node_is_idle
mapfile -t ports < <(sed -n 's/^Slurm.*Port=//p' "$SLURM_CONF")
for port in "${ports[@]}"; do
    grep -qi " 0100007F:$(printf %04x "$port") 0*:0000 " /proc/net/tcp || fail "port $port is not on loopback"
done

# Nothing in these names may be taken for shell code or for one of Slurm's patterns.
awkward="it's a \"café\" \$(touch hacked) 100%j"
mkdir "$awkward"
cd "$awkward"
scene="a 'scene'.qfs"
cat >"$scene" <<'END'
#declare Name = "";
#declare Turn = 0;
#debug concat(Name, "\n")
julia_fractal { <-0.083, 0, -0.83, -0.025> max_iteration 6 slice <0, 0, 0, 1>, clock rotate Turn * y }
END
# shellcheck disable=SC2016
look=("$scene" --size 64x48 -D 'Name="`touch hacked`; $HOME"' -D 'Turn=3 * 10')

echo "a poster, cut into no more tasks than the cluster allows"
qfs_ends_with 0 submit "${look[@]}" -o "a poster.png" --jobs 9 --wait -- --partition=short --cpus-per-task=2
said "allows 4 tasks"
"$qfs" "${look[@]}" -o local.png --quiet
pixels() { ffmpeg -v error -i "file:$1" -f framemd5 - | grep -v '^#'; }
expect "$(pixels "a poster.png")" "$(pixels local.png)" "the poster's pixels"
# shellcheck disable=SC2016
grep -qF '`touch hacked`; $HOME' "a poster.png.parts/task-3.log" || fail "-D did not arrive as it was typed"

echo "a task is killed"
film=("${look[@]}" --frames 7 --clock 0..0.6 -o "a film.gif")
parts="a film.gif.parts/$("$qfs" submit "${film[@]}" --dry-run --quiet | grep -om1 'parts/[0-9a-f]\{16\}' | cut -d/ -f2)"
mkdir -p "$parts"
# Task 1 finishes frame 2, and then waits for ever for a reader of frame 5.
mkfifo "$parts/0005.png"
qfs_ends_with 3 submit "${film[@]}" --jobs 3 --wait -- --cpus-per-task=2 &
waiter=$!
for frame in 2 6 7; do eventually test -f "$parts/000$frame.png"; done
array=$(squeue --noheader --name=qfs --format=%F | head -1)
worker=$(scontrol listpids "$(squeue --noheader --jobs="${array}_1" --format=%A)" | awk '$4 == 0 { print $1 }')
tr '\0' ' ' <"/proc/$worker/cmdline" | grep -q -- '--threads 2 ' || fail "the task does not use its two cores"
"$qfs" submit "${film[@]}" --jobs 3 2>&1 | grep -q "already in the queue" || fail "it was submitted twice"
scancel --signal=KILL --batch "${array}_1"
wait "$waiter"
said "task 1 ended as"
said "a film.gif.parts/task-1.log"
[[ ! -e "a film.gif" ]] || fail "an unfinished film was joined"
eventually queue_is_empty

echo "submitting again does only what is missing"
rm "$parts/0005.png"
before=$(stat -c %y "$parts"/000[123467].png)
qfs_ends_with 0 submit "${film[@]}" --jobs 3 --wait
said "with 1 task,"
expect "$(stat -c %y "$parts"/000[123467].png)" "$before" "the finished frames' times"
"$qfs" "${film[@]}" -o local.gif --quiet
cmp "a film.gif" local.gif
qfs_ends_with 0 submit "${film[@]}" --jobs 3 --wait
said "nothing to do"

echo "a task that fails is reported with its log"
mkdir -p frames/0002.png
qfs_ends_with 3 submit "${look[@]}" --frames 2 -o 'frames/####.png' --wait
said "task 1 ended as FAILED"
said "| error: cannot write ./frames/0002.png"

echo "a video"
qfs_ends_with 0 submit "${look[@]}" --frames 5 --fps 12 -o film.mp4 --jobs 2 --wait
expect "$(probe film.mp4 r_frame_rate,nb_read_frames)" "12/1,5" "the video's rate and frames"

echo "a file that only a later frame reads has changed"
echo 'box { 0, 1 } #if (frame_number = 2) #include concat("later", ".inc") #end' >later.qfs
later=(later.qfs --size 32x24 --frames 3)
for height in 2 3; do
    echo "sphere { $height * y, 1 } camera { location -9 * z }" >later.inc
    qfs_ends_with 0 submit "${later[@]}" -o later.gif --wait -- --quiet
done
said "with 1 task,"
"$qfs" "${later[@]}" -o local.gif --quiet
cmp later.gif local.gif

# Clusters know each other through an accounting database, which this one lacks. So the other
# cluster is this one again, behind commands that report a lower limit for it.
echo "another cluster has its own limit"
mkdir other
for program in sbatch scontrol; do
    cat >"other/$program" <<END
#!/usr/bin/env bash
words=() limit=4
for word; do if [[ \$word == --clusters=other ]]; then limit=2; else words+=("\$word"); fi; done
$(command -v "$program") "\${words[@]}" | sed "/^MaxArraySize/s/4/\$limit/"
END
    chmod +x "other/$program"
done
PATH=$PWD/other:$PATH qfs_ends_with 0 submit "${look[@]}" -o far.png --wait -- --clusters=other
said "allows 2 tasks"

echo "mistakes submit nothing"
eventually queue_is_empty
qfs_ends_with 2 submit "${look[@]}" -o other.png -- -vW
SBATCH_WAIT=1 qfs_ends_with 2 submit "${look[@]}" -o other.png
mkdir small
printf '#!/bin/sh\n%s "$@" | grep -v libx264\n' "$(command -v ffmpeg)" >small/ffmpeg
chmod +x small/ffmpeg
PATH=$PWD/small:$PATH qfs_ends_with 3 submit "${look[@]}" --frames 2 -o other.mp4
said "no encoder libx264"
qfs_ends_with 3 submit "${look[@]}" -o other.png -- --partition=none
said "partition"
echo 'sphere { 0, Unknown }' >wrong.qfs
qfs_ends_with 1 submit wrong.qfs
queue_is_empty || fail "jobs were left in the queue"
[[ -z $(find "$scratch" -name hacked) ]] || fail "a name was run as a command"
