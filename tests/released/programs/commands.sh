# A user's script, with every command, written against 4f8c1c1.
set -eux
ends() { want=$1; shift; got=0; mrrc-verify "$@" >last.txt || got=$?; [ "$got" = "$want" ]; }
says() { python -c "import json, sys; d = json.load(open('last.txt')); sys.exit(not ($1))"; }

ends 0 --version
ends 0 models two_robots stuck_automaton -o .
ends 0 plan two_robots.yaml -o run.yaml --json --timeout 100 --memory-limit 4000 --without symmetry
says "d['result']['optimal'] and d['run']['suffix'] and d['map']['cells']"
ends 1 verify run.yaml --json --report broken.html --backend reference --reduce --acceptance fair
says "d['verdict'] == 'violated' and d['counterexample']['cycle']"
ends 0 sync run.yaml -o plan.json --json --method minimum --subteams --weak-weight 1 --strong-weight 2
says "d['result']['handshakes'] == {'per_lap': 0, 'once': 3}"
ends 1 sync run.yaml --weak-only
ends 0 verify plan.json --json
says "(d['verdict'], d['backend'], d['counterexample']) == ('holds', 'spot', None)"
ends 0 deploy plan.json --output out --laps 1 --seed 2 --alternatives 0 --method paper
[ "$(head -n 1 out/trajectories.csv)" = t,robot,x,y,theta,v,omega,cell ]
ends 0 simulate out/plan.yaml -o again --json --slowdown 0.2 --pauses 0 --latency 0 --loss 0
says "d['plan']['satisfied'] and d['lockstep']['lap_time'] == 0"
ends 0 draw out/plan.yaml --trajectories -o paths.png
ends 0 export plan.json --format promela -o plan.pml
ends 0 schema -o schema.json
ends 0 backends --json
says "{'name', 'available', 'detail'} <= d[0].keys()"
printf 'step,ann,bob\n0,a,b\n1,door,b\n2,c,b\n3,c,door\n' >paths.csv
ends 0 import paths.csv --region door=door --formula 'G (count(door) <= 1)' --lap-from 4 -o csv.yaml
ends 1 verify csv.yaml
ends 0 fuzz --examples 3 --seed 1 --property verdict --jobs 1 -o findings
ends 2 verify absent.yaml
ends 1 deploy stuck_automaton.yaml -o never
[ -s broken.html ] && [ -s paths.png ] && [ -s plan.pml ] && [ -s again/report.html ] && [ ! -e never ]
