# Drives a stored plan from the command line. For 960574f. Takes PLAN and HOST:PORT.
set -eux
ends() { want=$1; shift; got=0; mrrc-verify "$@" >last.txt || got=$?; [ "$got" = "$want" ]; }
says() { python -c "import json, sys; d = json.load(open('last.txt')); sys.exit(not ($1))"; }

ends 0 models paper_run -o .
ends 2 dispatch paper_run.yaml --broker "$2"
ends 0 dispatch "$1" --broker "$2" --json --log drive.jsonl --laps 1 --strict --encoding utf-8 \
  --vda-version 2.0.0 --interface uagv --map-id hall --ahead 3 --deviation 0.2 \
  --backend spot --reduce --timeout 100 --memory-limit 4000
says "(d['outcome'], d['verdict'], d['resumed'], d['moves'], d['holdups']) == ('done', 'holds', False, 9, [])"
says "d['stops'] == {'ann': 'e2', 'bob': 'n1', 'cyd': 'p2'} and d['orders'] and d['seconds'] and d['reason']"
[ "$(grep -c '"event": "reached"' drive.jsonl)" = 9 ]
