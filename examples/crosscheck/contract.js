// Preference contraction in plain JavaScript, as a program for the referee to check:
//
//     logicpref crosscheck --method meet -- node examples/crosscheck/contract.js
//
// Given the path of a file, as with --case-file, it answers the case in that file and exits.
// It follows the algorithms of Mindolin and Chomicki, and shares nothing with the rule files.

"use strict";

/** A set of [better, worse] pairs. */
class Pairs {
  constructor(pairs = []) {
    this.worse = new Map();
    for (const [x, y] of pairs) this.add(x, y);
  }
  below(x) {
    return this.worse.get(x) ?? new Set();
  }
  has(x, y) {
    return this.worse.get(x)?.has(y) ?? false;
  }
  add(x, y) {
    this.worse.set(x, this.below(x).add(y));
  }
  list() {
    return [...this.worse].flatMap(([x, ys]) => [...ys].map((y) => [x, y]));
  }
  mirrored() {
    return new Pairs(this.list().map(([x, y]) => [y, x]));
  }
  closure() {
    const closed = new Pairs(this.list());
    // A Set's iterator also visits what is added on the way.
    for (const ys of closed.worse.values()) {
      for (const y of ys) for (const z of this.below(y)) ys.add(z);
    }
    return closed;
  }
}

/** Theorems 2 and 5: add the set Q, then cut each detour at its first step, lowest ends first. */
function prefix(prefs, drop, protect) {
  const removed = new Pairs(drop.list());
  for (const [u, v] of drop.list()) {
    for (const x of protect.below(u)) if (prefs.has(x, v)) removed.add(x, v);
  }
  const height = ([, end]) => prefs.below(end).size;
  for (const [x, v] of removed.list().sort((a, b) => height(a) - height(b))) {
    for (const y of prefs.below(x)) if (prefs.has(y, v) && !removed.has(y, v)) removed.add(x, y);
  }
  return removed;
}

function suffix(prefs, drop, protect) {
  return prefix(prefs.mirrored(), drop.mirrored(), protect.mirrored()).mirrored();
}

/** Theorems 6 and 7. */
function meet(prefs, drop, protect) {
  const between = (isOpen) => {
    const reaches = (x, y) => x === y || isOpen(x, y);
    const dropped = drop.list();
    return prefs.list().filter(([x, y]) => dropped.some(([u, v]) => reaches(u, x) && reaches(y, v)));
  };
  const forced = new Pairs(between((x, y) => protect.has(x, y)));
  const possible = between((x, y) => prefs.has(x, y) && !forced.has(x, y));
  return new Pairs(possible.filter(([x, y]) => !protect.has(x, y)));
}

/** Branch and bound: a two-step detour of a removed pair loses its first step, or else its second. */
function smallest(prefs, drop, protect) {
  let best = prefix(prefs, drop, protect).list();

  function search(cuts, spared) {
    const [removed, seen] = [new Pairs(cuts), new Pairs()];
    const detours = [];
    for (const [x, v] of cuts) {
      for (const y of prefs.below(x)) {
        if (prefs.has(y, v) && !removed.has(x, y) && !removed.has(y, v)) detours.push([x, y, v]);
      }
    }
    // Detours that share no step need a cut each.
    let bound = cuts.length;
    for (const [x, y, v] of detours) {
      if (seen.has(x, y) || seen.has(y, v)) continue;
      seen.add(x, y);
      seen.add(y, v);
      bound += 1;
    }
    if (bound >= best.length) return;
    if (detours.length === 0) {
      best = cuts;
      return;
    }
    const [x, y, v] = detours.find(([x, y, v]) => spared.has(x, y) || spared.has(y, v)) ?? detours[0];
    if (!spared.has(x, y)) search([...cuts, [x, y]], spared);
    if (!spared.has(y, v)) search([...cuts, [y, v]], new Pairs([...spared.list(), [x, y]]));
  }

  search(drop.list(), protect);
  return new Pairs(best);
}

// Any minimal contractor will do for "minimal".
const methods = { prefix, suffix, meet, smallest, minimal: suffix };

function answer(request) {
  const protect = new Pairs(request.protect).closure();
  if (request.drop.some(([x, y]) => protect.has(x, y))) {
    return { error: "a pair to drop is protected" };
  }
  const contract = methods[request.method];
  return { removed: contract(new Pairs(request.prefs), new Pairs(request.drop), protect).list() };
}

const file = process.argv[2];
require("node:readline")
  .createInterface({ input: file ? require("node:fs").createReadStream(file) : process.stdin })
  .on("line", (line) => console.log(JSON.stringify(answer(JSON.parse(line)))));
