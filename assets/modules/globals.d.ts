// What the modules use of the older scripts and of Dash. Declare a member when you first need it.

type Settings = Record<string, unknown>;
type Action = Record<string, unknown>;

interface Study {
  table: string;
  settings: Settings;
}

interface OwnLink {
  link: string;
  address: string;
  name?: string;
  time?: number;
  cases?: boolean;
  numbered?: boolean;
  isDeleted: boolean;
}

interface DocumentEventMap {
  "ca-reply": CustomEvent<any>;
  /** The channel whose request got no answer. */
  "ca-lost": CustomEvent<string>;
  /** The uploads that the server has deleted. */
  "ca-deleted": CustomEvent<string[]>;
  /** The key of the point that is pointed at. */
  "ca-point": CustomEvent<string | null>;
}

interface Window {
  caExplorer: CaExplorer;
  dash_clientside: { set_props(id: string, props: object): void };
}

interface DrawnPlot extends GlidingPlot {
  labels?: unknown[];
  tools: { fill: HTMLElement };
}

/** A point as it is drawn. `x` and `y` are pixels in its plot. */
interface LitItem {
  key: string;
  text: string;
  x: number;
  y: number;
  radius: number;
  colour: string;
  node?: SVGElement;
  line?: SVGElement;
  logo?: object;
}

interface SvgScript {
  element(parent: Element | null, name: string, attributes?: object): SVGElement;
  set(node: Element, attributes: object): Element;
  rewrite(node: Element, words: string): void;
}

interface GlidingFigure {
  data: { meta?: { keys?: string[]; colour?: string; crowd?: unknown } }[];
  layout: { meta: { path: string | null; beta: number; readsPick: boolean } };
}

interface GlidingPlot {
  host: HTMLElement;
  figure: GlidingFigure;
  view: object | null;
  zoomed: boolean;
  motion?: object | null;
}

interface GlidingFrame {
  area: { left: number; right: number; top: number; bottom: number };
  across(x: number): number;
  down(y: number): number;
}

/** What the browser knows of an upload: `Record` in ca_study/storage/copies.py. */
interface CopyRecord {
  version: number;
  name: string;
  sizes: Record<string, number>;
  /** Set once its table and all its raw files are stored. */
  isWhole?: boolean;
}

interface DeckTemplate {
  name: string;
  /** In base64. */
  file: string;
  /** The room for a map, in pixels. */
  width: number;
  height: number;
}

interface FramedPlot {
  figure: { layout: { meta: { bounds: number[]; rim: number | null; hasPanels?: boolean; matrix?: Record<"rows" | "columns", { labels: string[] }> } } };
  zoomed?: boolean;
  allLabels?: boolean;
}

interface Sides {
  tallest?: number;
  width: number;
  height: number;
}

interface MapsScript {
  zoom(plot: DrawnPlot, factor: number): void;
  itemsOf(plot: DrawnPlot, keys: Set<string>): LitItem[];
  pick(key: string): void;
  draw(plot: DrawnPlot): void;
  point(key: string | undefined): void;
  folded(text: string): string;
}

interface CaExplorer {
  actions: Record<string, (argument: any) => void>;
  act(action: Action): void;
  alert(message: string, offers?: [string, Action][], kind?: string): void;
  deleteUploads(references: string[]): Promise<boolean>;
  uploadsDeleted(reply: { error?: string; notice?: string }): void;
  send(store: string, data: object): void;
  study: {
    accepted(): Study;
    same(one: unknown, other: unknown): boolean;
    refresh(): void;
    change(settings: Settings, how?: { notice?: string }): void;
    open(study: Study | null, extra?: object): void;
    setting<T>(name: string, otherwise: T): T;
  };
  history: { gesture(): unknown; replaceTable(old: string, table?: string): void };
  recent: { redraw(): void; replaceTable(old: string, table?: string): void };
  links: {
    all(): OwnLink[];
    findDeleted(tables: string[]): Promise<boolean>;
    countOf(tables: string[]): number;
    isDeleted(table: string): boolean;
    forget(link: string): void;
    forgetTable(table: string): void;
    standingFor(study: Study): string | undefined;
    isMadeOf(link: string, study?: Study): boolean;
  };
  plots: { all(): DrawnPlot[] };
  maps: MapsScript;
  tools: { fillWindow(plot: DrawnPlot, fills: boolean): void };
  svg: SvgScript;
  glide: {
    frameFor(figure: GlidingFigure): object | null;
    receive(reply: unknown): void;
    trail(plot: GlidingPlot, frame: GlidingFrame, beta?: number): void;
  };
  packing: { unpacked(text: string, kind: Int16ArrayConstructor): Int16Array };
  view: { frameOf(plot: GlidingPlot): GlidingFrame };
  root(): string;
  addressOf(name: string): string;
  copies: { has(reference: string): boolean; hold: Function; replied: Function };
  choosingAgain: { given: Function; studyFor: Function; done(): void };
  jobs: {
    need(kind: string, pending: unknown, handlers?: object): void;
    transfer(shown: { label: string; fraction: number; cancel(): void } | null): void;
  };
  filesToSend(files: File[], items?: DataTransferItemList): Promise<File[]>;
  sendFilesAgain(
    files: Blob[],
    what: string,
    keys: (string | undefined)[],
  ): Promise<{ file: string }[]>;
  deckTemplate(): Promise<DeckTemplate | undefined>;
  publishing: { ask(exchange: string, request: object): Promise<any>; report(error: unknown): void };
  scene: { of(plots: FramedPlot[], options: object): Sides & { dropped: number; notes: string[] } };
  images: {
    markupOf(scene: Sides): string;
    blobOf(markup: string, format: string, sides: Sides): Promise<Blob>;
  };
  wordFigures(plots: FramedPlot[], apart: string[], options: Sides): Promise<object[]>;
  linkInAddress(): string | undefined;
  sharing: { replied(reply: any): void };
  logos: { replied(reply: { logos: Record<string, string>; notice: string }): void };
  editForm: {
    open(opener: HTMLElement, form: object): void;
    button(text: string, name: string, onclick: () => void): HTMLElement;
  };
  edits: {
    entriesOf(setting: string): Map<string, any>;
    withEntries(setting: string, pairs: [string, unknown][]): Settings;
    coloured(keys: string[], colour: string): Settings;
    withMembers(setting: string, keys: string[], areIn: boolean): Settings;
  };
  headings: { ask(opener: HTMLElement, questions: string[], done: () => void): void };
  labelOffers: { update(own: HTMLElement, count: string): void };
  selection: { select(keys: string[]): void };
  words: { merge(keys: string[], opener: HTMLElement): void; canMerge(keys: string[]): boolean };
  matrix: object;
  sceneText: { FAMILY: string; widthOf(words: string, style: { size: number }): number };
  sceneShapes: { inGrey(shape: object): object };
  sceneSvg: { draw(parent: Element, shapes: object[]): void };
  tip: { show(plot: DrawnPlot, lines: string[] | null, x: number, y: number): void };
}
