// What the page and the server say to each other. `../protocol.rs` is the server's side.

export type Pair = [number, number];

/** Lengths and places are shares of the picture's width and height, from its top left. */
export type Move = { orbit: Pair } | { pan: Pair } | { zoom: { at: Pair; factor: number } };

export type Quality = { draft: number } | "sharp" | "full";

/** The page only hands this back. */
export type Pose = Record<string, unknown>;

export interface PictureRequest {
  width: number;
  height: number;
  quality: Quality;
  values: Record<string, number>;
  frame: number;
  pose: Pose | null;
  moves: Move[];
}

export interface PictureReply {
  revision: number;
  name: string;
  problems: Problem[];
  shown: ShownPicture | null;
}

export interface ShownPicture {
  sliders: Slider[];
  frames: number;
  fps: number;
  flat: boolean;
  pose: Pose | null;
  home: string;
  text: string;
  fitted: Pair;
  milliseconds: number;
}

export interface Slider {
  name: string;
  min: number;
  max: number;
  step: number;
  declared: number;
  help: string;
}

export interface Problem {
  error: boolean;
  message: string;
  help: string | null;
  place: { file: string; line: number; column: number; excerpt: [string, string, string] } | null;
}
