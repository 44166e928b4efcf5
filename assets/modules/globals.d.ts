// What the modules use of the older scripts and of Dash. Declare a member when you first need it.

type Settings = Record<string, unknown>;
type Action = Record<string, unknown>;

interface Study {
  table: string;
  settings: Settings;
}

interface CaExplorer {
  actions: Record<string, (argument: any) => void>;
  act(action: Action): void;
  alert(message: string): void;
  send(store: string, data: object): void;
  study: {
    accepted(): Study;
    change(settings: Settings): void;
    setting<T>(name: string, otherwise: T): T;
  };
}

interface Window {
  caExplorer: CaExplorer;
  dash_clientside: { set_props(id: string, props: object): void };
}

interface DrawnPlot {
  host: HTMLElement;
  labels?: unknown[];
  tools: { fill: HTMLElement };
}

interface CaExplorer {
  plots: { all(): DrawnPlot[] };
  maps: MapsScript;
  tools: { fillWindow(plot: DrawnPlot, fills: boolean): void };
}

interface MapsScript {
  zoom(plot: DrawnPlot, factor: number): void;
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
}

interface MapsScript {
  itemsOf(plot: DrawnPlot, keys: Set<string>): LitItem[];
  pick(key: string): void;
}

interface CaExplorer {
  svg: SvgScript;
}

interface SvgScript {
  element(parent: Element | null, name: string, attributes?: object): SVGElement;
}
