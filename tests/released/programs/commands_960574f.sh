# A user's script, with the flags that 960574f added.
set -eux
ends() { want=$1; shift; got=0; mrrc-verify "$@" >last.txt || got=$?; [ "$got" = "$want" ]; }
says() { python -c "import json, sys; d = json.load(open('${2:-last.txt}')); sys.exit(not ($1))"; }
cp "$(dirname "$0")"/inputs_960574f/* .

ends 0 import hall.map eecbs.txt --order yx --strict -o fleet.yaml
ends 1 verify fleet.yaml --json
says "d['counterexample']['cycle'] and d['warnings'] == [] and d['constant_atoms'] == {}"
ends 0 sync fleet.yaml --signals --max-delay 0 --weak-only --strict --json -o plan.json
says "d['version'] == 2 and d['signals'] == [{'from': 'r1', 'sent': 3, 'to': 'r2', 'awaited': 2}]"
says "d['result']['messages'] == d['result']['dependency_graph']['messages'] and d['result']['delay'] == 0"
ends 0 verify plan.json --strict --encoding utf-8

ends 0 import hall.map hall.scen --avoid-collisions --radius 0.3 -o bodies.yaml
ends 0 plan bodies.yaml --objective time --weak-only --json
says "(d['objective'], d['radius'], d['avoid_collisions']) == ('time', 0.3, True) and d['result']['time']"
ends 0 deploy bodies.yaml --signals --max-delay inf --weak-only --objective distance --reduce -o out
says "d['version'] == 2 and {'send', 'await'} == {e['type'] for r in d['robots'] for e in r['queue']}" out/strategies.json
ends 0 simulate out/plan.yaml --json --timeout 100 --memory-limit 4000
says "d['plan']['satisfied']"

ends 0 import rmf.yaml --level ground --formula 'F ann.pantry' -o building.json
says "d['positions']['v2'] == [4, 3] and d['robots'] == [{'name': 'ann', 'start': 'v0'}]" building.json
ends 0 import lif.json --layout ground --vehicle-type fork --formula 'F dock' --start ann=n1 -o layout.json
says "d['edge_ids'] == [['n1', 'n2', 'e12'], ['n2', 'n3', 'e23']] and d['map_ids']['n1'] == 'hall'" layout.json
ends 0 import floor.yaml route.geojson --keepout zones.yaml -o route.json
says "max(x for x, y in d['backdrop']['boundary']) == 5" route.json
ends 0 draw route.json -o route.svg

printf 'formula: F d\351p\364t\nregions: {d\351p\364t: [b]}\nrun: {prefix: [[a]], suffix: [[b]]}\n' >western.yaml
ends 2 verify western.yaml --strict
ends 0 verify western.yaml --strict --encoding cp1252
[ -s route.svg ] && [ -s out/report.html ]
