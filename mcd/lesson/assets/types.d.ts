// The shapes of what Python sends and what the modules hand each other. Only `tsc` reads this file.

/** plotly.js, which loads apart from the modules, and later. */
declare var Plotly: any;

type Point = number[];
type Matrix = number[][];
/** Stops from 0 to 1, each with an rgba() colour. */
type ColourScale = [number, string][];
/** A heatmap's cell, by the names of its column and row. */
type Cell = { x: string; y: string };
type Entry = (row: number, column: number) => number;

interface WindowEventMap {
  "mark-cell": CustomEvent<Cell | null>;
}

// Blocks, as blocks.py and matrices.py make them.

interface Block {
  kind: string;
  key?: string;
  [field: string]: any;
}

interface TileBlock extends Block {
  title: string;
  caption?: string;
  warning?: string;
}

interface MatrixBlock extends TileBlock {
  values: string;
  names: string[];
  range: [number, number];
  scale: ColourScale;
  /** What each whole number stands for, if the cells are categories. */
  meanings?: string[];
  /** The keys of two heatmaps, whose difference is shown in place of `values`. */
  between?: string[];
}

interface NetworkBlock extends TileBlock {
  source: string;
  truth: string | null;
  colours: Record<string, string>;
}

interface ChartBlock extends TileBlock {
  key: string;
  figure: string;
  alt: string;
  height: number | null;
  picks?: boolean;
  cursor?: number;
}

interface PlayerBlock extends Block {
  key: string;
  label: string;
  style: "transport" | "slider" | "buttons";
  frames: { caption: string; patches: Record<string, object>; blocks?: Block[] }[];
  index: number;
  marks: [string, number][];
}

/** The element that shows a block. */
interface BlockNode extends HTMLElement {
  draw(block: Block): void;
  block: Block;
  /** The block as last drawn, with the players' changes. */
  shown?: Block;
  /** A heatmap's numbers. */
  entry?: Entry;
  /** The changes that a player's frame makes to the block with this key. */
  patchFor?(key: string): object;
}

interface Context {
  /** For each kind of block, the function that makes its element. */
  kinds: Record<string, (context: Context) => HTMLElement & Pick<BlockNode, "draw">>;
  /** Hears where the reader leaves a player or a sketch, or which point they pick in a chart. */
  report(key: string, place: number): void;
}

// Sketches, as sketches.py makes them.

interface SketchData {
  kind: string;
  [field: string]: any;
}

/** What pictures of matrices share. */
interface Axes {
  names: string[];
  scale: ColourScale;
  limit: number;
  quantity: string;
}

/** What a sketch lets the talk or the page do with it. */
interface Sketch {
  steps?: number;
  /** Moves to a step, counted from 0, from any other. */
  go?(step: number, milliseconds: number): void;
  /** Ends any animation. */
  stop?(): void;
  /** Plays the opening animation on a page. */
  arrive?(): void;
  /** Goes to the step that the server holds. */
  follow?(step: number): void;
}

interface Slide {
  name: string;
  claim: string;
  sketch: SketchData;
  notes: string;
}

/** A slide's name, and a step within it, counted from 1. */
type Place = { name: string; step: number };

/** What Streamlit gives to a module of mcd/ui/framework/assets. */
interface Component<Data> {
  data: Data;
  parentElement: HTMLElement;
  setTriggerValue(name: string, value: unknown): void;
}
