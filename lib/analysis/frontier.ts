import { METHODS, type Method, methodBit } from '../rules/methods';
import type { Entry } from '../rules/rule-set';
import type { Shape } from '../rules/shape';
import { candidateEdges, type TreeNode } from '../rules/tree';

type Node = TreeNode<Entry>;

/** A path segment: a given text, or any text that has these shapes and is otherwise like nothing in the rules. */
export type Step = string | readonly Shape[];

/** Every place in a rule tree that some path has led to. What follows depends on this alone, not on the path. */
export interface Frontier {
  nodes: readonly Node[];
  /** No rule of a higher rank can win any more, whatever follows. */
  limit: number;
}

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
export function frontierOf(reached: Iterable<Node>, limit: number): Frontier {
  const nodes = new Set(reached);
  const final: Node[] = [];
  for (const node of nodes) {
    if (node.many) {
      factsOf(node.many, true);
      nodes.add(node.many);
    }
    if (node.entries && factsOf(node).repeats) final.push(node);
  }
  // A pattern that ends in `**` goes on matching, so for its methods nothing after it can win.
  const settled =
    final.length === 0
      ? limit
      : Math.max(...METHODS.map((method) => winnerOf({ nodes: final }, method)?.rank ?? limit));
  const tighter = Math.min(limit, settled);
  return { nodes: [...nodes].filter((node) => node.best <= tighter), limit: tighter };
}

export function advance({ nodes, limit }: Frontier, step: Step): Frontier {
  const reached: Node[] = [];
  for (const node of nodes) {
    if (factsOf(node).repeats) reached.push(node);
    if (node.one) reached.push(node.one);
    const literal = typeof step === 'string' && node.literals?.get(step);
    if (literal) reached.push(literal);
    for (const index of node.shapes ?? []) {
      for (const given of typeof step === 'string' ? [step] : step) {
        const isText = typeof given === 'string';
        for (const edge of candidateEdges(index, isText ? given : given.prefix + given.suffix) ?? []) {
          if (isText ? edge.shape.test(given) : implies(given, edge.shape)) reached.push(edge.node);
        }
      }
    }
  }
  return frontierOf(reached, limit);
}

/** True only where it is certain that every segment of the first shape has the second. */
function implies(given: Shape, other: Shape): boolean {
  if (given.key === other.key) return true;
  const [wildcard, another] = other.parts.filter((part) => part.kind !== 'text');
  return (
    wildcard?.kind === 'any' && !another && given.prefix.startsWith(other.prefix) && given.suffix.endsWith(other.suffix)
  );
}

/** The texts and shapes that lead anywhere from here. */
export function exitsOf({ nodes, limit }: Frontier): Set<string | Shape> {
  const exits = new Set<string | Shape>();
  for (const node of nodes) {
    for (const [text, child] of node.literals ?? []) if (child.best <= limit) exits.add(text);
    for (const edges of node.shapes?.flatMap((index) => [...index.edges.values()]) ?? []) {
      for (const edge of edges) if (edge.node.best <= limit) exits.add(edge.shape);
    }
  }
  return exits;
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
