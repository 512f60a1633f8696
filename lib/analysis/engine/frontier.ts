// The analysis walks the rule tree as a request does, but with a family of paths at once. After some segments, all that
// matters of a path is the set of nodes that it has led to: its frontier. Paths with the same frontier are alike from
// there on, and there are only so many frontiers, which is why a statement about all URLs can be checked.

import { foldCase } from '../../paths/decode';
import { METHODS, type Method, methodBit } from '../../rules/methods';
import type { Entry, RuleSet } from '../../rules/rule-set';
import type { Shape } from '../../rules/shape';
import { candidateEdges, type TreeNode } from '../../rules/tree';
import { wordShape } from './languages';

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

const bestRanks = new WeakMap<Node, number[]>();

/** For each method, the lowest rank of a rule at this node or below it. */
function bestRanksOf(node: Node): number[] {
  let ranks = bestRanks.get(node);
  if (ranks) return ranks;
  ranks = METHODS.map((method) => winnerOf({ nodes: [node] }, method)?.rank ?? Number.POSITIVE_INFINITY);
  const shaped = (node.shapes ?? []).flatMap(({ edges }) => [...edges.values()].flat().map((edge) => edge.node));
  for (const child of [node.one, node.many, ...(node.literals?.values() ?? []), ...shaped]) {
    const below: number[] = child ? bestRanksOf(child) : ranks;
    ranks = ranks.map((rank, index) => Math.min(rank, below[index] as number));
  }
  bestRanks.set(node, ranks);
  return ranks;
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
  if (final.length === 0) return { nodes: [...nodes].filter((node) => node.best <= limit), limit };
  // A pattern that ends in `**` goes on matching, so for its methods nothing after it can win.
  const limits = METHODS.map((method) => Math.min(limit, winnerOf({ nodes: final }, method)?.rank ?? limit));
  const [lowest, highest] = [Math.min(...limits), Math.max(...limits)];
  const mayWin = (node: Node): boolean =>
    node.best <= lowest ||
    (node.best <= highest &&
      bestRanksOf(node).some((rank, index) => Number.isFinite(rank) && rank <= (limits[index] as number)));
  return { nodes: [...nodes].filter(mayWin), limit: highest };
}

/** The edges that a text takes from these nodes, other than those which every text does. */
function edgesTaken(
  { rules: { ignoreCase } }: Walked,
  { nodes, limit }: Frontier,
  spelled: string,
): { node: Node; shape?: Shape }[] {
  const text = ignoreCase ? foldCase(spelled) : spelled;
  const edges: ReturnType<typeof edgesTaken> = [];
  for (const { literals, shapes = [] } of nodes) {
    const node = literals?.get(text);
    if (node && node.best <= limit) edges.push({ node });
    for (const index of shapes)
      for (const edge of candidateEdges(index, text) ?? [])
        if (edge.node.best <= limit && edge.shape.test(text)) edges.push(edge);
  }
  return edges;
}

export function matchedBy(tree: Walked, frontier: Frontier, text: string): Shape[] {
  const { ignoreCase } = tree.rules;
  return edgesTaken(tree, frontier, text).map(
    ({ shape }) => shape ?? wordShape(ignoreCase ? foldCase(text) : text, ignoreCase),
  );
}

export function advance(tree: Walked, frontier: Frontier, text: string): Frontier {
  const reached = edgesTaken(tree, frontier, text).map(({ node }) => node);
  for (const node of frontier.nodes) {
    if (factsOf(node).repeats) reached.push(node);
    if (node.one) reached.push(node.one);
  }
  return frontierOf(tree, reached, frontier.limit);
}

/** The texts and shapes that lead anywhere from here. */
export function exitsOf({ nodes, limit }: Frontier): { texts: string[]; shapes: Shape[] } {
  const texts = new Set<string>();
  const shapes = new Set<Shape>();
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
