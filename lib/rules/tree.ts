import type { MethodSet } from './methods';
import type { Segment } from './segment';
import type { Shape } from './shape';

/** What the tree needs to know of a rule. The lowest rank wins. */
export interface Ranked {
  rank: number;
  methods: MethodSet;
}

export interface ShapeEdge<T> {
  shape: Shape;
  node: TreeNode<T>;
}

/** Shapes filed under the text at one of their ends, so that a thousand `*.ext` rules cost one lookup. */
interface ShapeIndex<T> {
  /** How many characters the text has: from the start if positive, from the end if negative. */
  cut: number;
  edges: Map<string, ShapeEdge<T>[]>;
}

export interface TreeNode<T> {
  literals: Map<string, TreeNode<T>> | undefined;
  shapes: ShapeIndex<T>[] | undefined;
  one: TreeNode<T> | undefined;
  many: TreeNode<T> | undefined;
  /** The rules whose patterns end here, by rank. */
  entries: T[] | undefined;
  /** The lowest rank here or below. */
  best: number;
}

export function createNode<T>(best: number): TreeNode<T> {
  return { literals: undefined, shapes: undefined, one: undefined, many: undefined, entries: undefined, best };
}

/** Entries must be inserted in order of rank. */
export function insert<T extends Ranked>(root: TreeNode<T>, segments: readonly Segment[], entry: T): void {
  let node = root;
  for (const segment of segments) node = child(node, segment, entry.rank);
  if (node.entries) node.entries.push(entry);
  else node.entries = [entry];
}

function child<T>(parent: TreeNode<T>, segment: Segment, rank: number): TreeNode<T> {
  if (segment.kind === 'shape') return shapeChild(parent, segment, rank);
  if (segment.kind === 'literal') {
    parent.literals ??= new Map();
    const node = parent.literals.get(segment.text) ?? createNode<T>(rank);
    parent.literals.set(segment.text, node);
    return node;
  }
  const node = parent[segment.kind] ?? createNode<T>(rank);
  parent[segment.kind] = node;
  return node;
}

function shapeChild<T>(parent: TreeNode<T>, shape: Shape, rank: number): TreeNode<T> {
  const [text, cut] =
    shape.suffix.length > shape.prefix.length
      ? [shape.suffix, -shape.suffix.length]
      : [shape.prefix, shape.prefix.length];
  parent.shapes ??= [];
  let index = parent.shapes.find((candidate) => candidate.cut === cut);
  if (!index) {
    index = { cut, edges: new Map() };
    parent.shapes.push(index);
  }
  const edges = index.edges.get(text) ?? [];
  index.edges.set(text, edges);
  const existing = edges.find((edge) => edge.shape.key === shape.key);
  if (existing) return existing.node;
  const node = createNode<T>(rank);
  edges.push({ shape, node });
  return node;
}

/** The edges of an index that `segment` has the right end for. Each still has to be tested. */
export function candidateEdges<T>({ cut, edges }: ShapeIndex<T>, segment: string): ShapeEdge<T>[] | undefined {
  return edges.get(cut < 0 ? segment.slice(cut) : segment.slice(0, cut));
}
