import type { MethodSet } from './methods';
import { candidateEdges, type Ranked, type TreeNode } from './tree';

const NO_RANK = 2 ** 30 - 1;

interface Search<T> {
  segments: readonly string[];
  method: MethodSet;
  winner: T | undefined;
  /** The winner's rank: a branch with nothing better is skipped. */
  bound: number;
  /** If set, gathers every match, and nothing is skipped. */
  all: T[] | undefined;
  /** For each `**`, the earliest segment that it has been tried from. */
  tried: Map<TreeNode<T>, number> | undefined;
}

/** Finds the matching entry of lowest rank. It visits a node at most once for each segment of the path. */
export function search<T extends Ranked>(
  root: TreeNode<T>,
  method: MethodSet,
  segments: readonly string[],
  all?: T[],
): T | undefined {
  const state: Search<T> = { segments, method, winner: undefined, bound: NO_RANK, all, tried: undefined };
  visit(state, root, 0);
  return state.winner;
}

function visit<T extends Ranked>(state: Search<T>, node: TreeNode<T>, at: number): void {
  if (node.best >= state.bound) return;
  if (at === state.segments.length) {
    if (node.entries) accept(state, node.entries);
  } else {
    const segment = state.segments[at] as string;
    const literal = node.literals?.get(segment);
    if (literal) visit(state, literal, at + 1);
    if (node.one) visit(state, node.one, at + 1);
    if (node.shapes) {
      for (const index of node.shapes) {
        const edges = candidateEdges(index, segment);
        if (edges) for (const edge of edges) if (edge.shape.test(segment)) visit(state, edge.node, at + 1);
      }
    }
  }
  if (node.many && node.many.best < state.bound) visitMany(state, node.many, at);
}

/** `**` takes any number of the segments from `from` on. */
function visitMany<T extends Ranked>(state: Search<T>, node: TreeNode<T>, from: number): void {
  if (!node.literals && !node.one && !node.shapes && !node.many) {
    visit(state, node, state.segments.length);
    return;
  }
  state.tried ??= new Map();
  const until = state.tried.get(node) ?? state.segments.length + 1;
  state.tried.set(node, Math.min(from, until));
  for (let at = from; at < until; at++) visit(state, node, at);
}

function accept<T extends Ranked>(state: Search<T>, entries: readonly T[]): void {
  for (const entry of entries) {
    if (entry.rank >= state.bound) return;
    if ((entry.methods & state.method) === 0) continue;
    if (state.all) state.all.push(entry);
    else {
      state.winner = entry;
      state.bound = entry.rank;
    }
  }
}
