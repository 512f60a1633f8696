// The analysis walks the rule tree as a request does, but with a family of paths at once. After some segments, all that
// matters of a path is the set of nodes that it has led to: its frontier. Paths with the same frontier are alike from
// there on, and there are only so many frontiers, which is why a statement about all URLs can be checked.

import { METHODS, type Method, methodBit } from '../rules/methods';
import { foldCase } from '../rules/path';
import type { Entry, RuleSet } from '../rules/rule-set';
import type { Shape } from '../rules/shape';
import { candidateEdges, type TreeNode } from '../rules/tree';
import { implies, type Step } from './steps';

type Node = TreeNode<Entry>;

export interface Frontier {
  nodes: readonly Node[];
  /** No rule of a higher rank can win any more, whatever follows. */
  limit: number;
}

/** A tree to walk. */
export interface Walked {
  rules: RuleSet;
  /** Whether every match counts, as with guarantees, and not only the first. */
  all?: boolean;
}

/** `repeats` is true of the node behind a `**`, where a path stays whatever its next segment is. */
const facts = new WeakMap<Node, { id: number; repeats: boolean }>();
let lastId = 0;

function factsOf(node: Node, repeats = false): { id: number; repeats: boolean } {
  const known = facts.get(node) ?? { id: ++lastId, repeats };
  facts.set(node, known);
  return known;
}

export function keyOf({ nodes }: Frontier): string {
  return nodes
    .map((node) => factsOf(node).id)
    .sort()
    .join();
}

/** Adds what `**` reaches by taking no segment, and drops what can no longer win. */
export function frontierOf({ all }: Walked, reached: Iterable<Node>, limit: number): Frontier {
  const nodes = new Set(reached);
  const final: Node[] = [];
  for (const node of nodes) {
    if (node.many) {
      factsOf(node.many, true);
      nodes.add(node.many);
    }
    if (!all && node.entries && factsOf(node).repeats) final.push(node);
  }
  // A pattern that ends in `**` goes on matching, so for its methods nothing after it can win.
  const settled =
    final.length === 0
      ? limit
      : Math.max(...METHODS.map((method) => winnerOf({ nodes: final }, method)?.rank ?? limit));
  const tighter = Math.min(limit, settled);
  return { nodes: [...nodes].filter((node) => node.best <= tighter), limit: tighter };
}

export function advance(tree: Walked, { nodes, limit }: Frontier, step: Step): Frontier {
  const spelled = (text: string): string => (tree.rules.ignoreCase ? foldCase(text) : text);
  const text = typeof step === 'string' ? spelled(step) : undefined;
  const reached: Node[] = [];
  for (const node of nodes) {
    if (factsOf(node).repeats) reached.push(node);
    if (node.one) reached.push(node.one);
    const literal = text !== undefined && node.literals?.get(text);
    if (literal) reached.push(literal);
    for (const index of node.shapes ?? []) {
      for (const given of typeof step === 'string' ? [text as string] : step) {
        const isText = typeof given === 'string';
        for (const edge of candidateEdges(index, isText ? given : spelled(given.prefix + given.suffix)) ?? []) {
          if (isText ? edge.shape.test(given) : implies(given, edge.shape)) reached.push(edge.node);
        }
      }
    }
  }
  return frontierOf(tree, reached, limit);
}

/** The texts and shapes that lead anywhere from here. */
export function exitsOf({ nodes, limit }: Frontier): { texts: string[]; shapes: Shape[] } {
  const [texts, shapes] = [new Set<string>(), new Set<Shape>()];
  for (const node of nodes) {
    for (const [text, child] of node.literals ?? []) if (child.best <= limit) texts.add(text);
    for (const edges of node.shapes?.flatMap((index) => [...index.edges.values()]) ?? []) {
      for (const edge of edges) if (edge.node.best <= limit) shapes.add(edge.shape);
    }
  }
  return { texts: [...texts], shapes: [...shapes] };
}

/** The rule that decides if the path ends here. */
export function winnerOf({ nodes }: Pick<Frontier, 'nodes'>, method: Method): Entry | undefined {
  const bit = methodBit(method);
  let winner: Entry | undefined;
  for (const node of nodes) {
    const entry = node.entries?.find((candidate) => candidate.methods & bit);
    if (entry && (!winner || entry.rank < winner.rank)) winner = entry;
  }
  return winner;
}

/** All that match if the path ends here. */
export function matchesOf({ nodes }: Frontier, method: Method): Entry[] {
  const bit = methodBit(method);
  return nodes.flatMap((node) => node.entries?.filter((entry) => entry.methods & bit) ?? []);
}
