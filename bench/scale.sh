#!/usr/bin/env bash
# Measures how smtidx scales, on inputs that it generates in FOLDER (3.5 GB; a second run reuses them).
# usage: bench/scale.sh FOLDER [many|large]        Needs GNU time, and smtidx on the PATH.
set -euo pipefail
mkdir -p "${1:?usage: $0 FOLDER [many|large]}"
cd "$1"
export SMTIDX_DB=scale.db

measure() {
  command time -f "%e s, %M kB: $*" smtidx "$@" --quiet >/dev/null
}

cold_build() {
  rm -f scale.db*
  measure build "$1"
}

# Distinct scripts of about 1 kB, 500 to a family.
generate_tree() {
  awk -v root="tree-$1" -v count="$1" 'BEGIN {
    srand(1)
    for (n = 0; n < count; n++) {
      folder = sprintf("%s/QF_LIA/family-%d", root, n / 500)
      if (n % 500 == 0) system("mkdir -p " folder)
      file = folder "/" n ".smt2"
      print "(set-logic QF_LIA)\n(set-info :status sat)" > file
      for (v = 0; v < 8; v++) printf "(declare-fun v%d () Int)\n", v > file
      for (a = 0; a < 16; a++)
        printf "(assert (<= (+ (* %d v%d) v%d) %d))\n", rand() * 256, rand() * 8, rand() * 8, rand() * 65536 > file
      printf "(assert (< v0 %d))\n(check-sat)\n", n > file
      close(file)
    }
  }'
}

# 500 MB of random clauses over a million variables.
generate_clauses() {
  awk 'BEGIN {
    srand(1); n = 1000000
    for (v = 0; v < n; v++) printf "(declare-fun var_%d () Int)\n", v
    for (a = 0; a < 5604000; a++)
      printf "(assert (or (<= (+ var_%d (* %d var_%d)) %d) (= var_%d var_%d)))\n",
        rand() * n, rand() * 100, rand() * n, rand() * 100000, rand() * n, rand() * n
    print "(check-sat)"
  }'
}

# 500 MB in which each variable is bounded by the one before it.
generate_chain() {
  awk 'BEGIN {
    print "(declare-fun x0 () Int)"
    for (v = 1; v < 6900000; v++) printf "(declare-fun x%d () Int)\n(assert (< x%d (+ x%d %d)))\n", v, v, v - 1, v
    print "(check-sat)"
  }'
}

generate_deep() {
  awk 'BEGIN {
    printf "(declare-fun p () Bool)\n(assert "
    for (n = 0; n < 1000000; n++) printf "(not "
    printf "p"
    for (n = 0; n < 1000000; n++) printf ")"
    print ")\n(check-sat)"
  }'
}

if [[ ${2:-many} == many ]]; then
  for count in 45000 450000; do
    [[ -d tree-$count ]] || generate_tree $count
    cold_build tree-$count
    measure build tree-$count
    measure lookup tree-$count/QF_LIA/family-7/3500.smt2
    measure dups --family family-7
    measure stats
    du -m scale.db
  done
fi
if [[ ${2:-large} == large ]]; then
  for shape in deep clauses chain; do
    [[ -f $shape.smt2 ]] || "generate_$shape" >$shape.smt2
    wc -c $shape.smt2
    cold_build $shape.smt2
  done
fi
