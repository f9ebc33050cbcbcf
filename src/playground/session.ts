export const KINDS = ["product", "basis"] as const;
export type Kind = (typeof KINDS)[number];

/** All that a visitor has written or added. */
export interface Session {
  readonly product: string;
  readonly basis: string;
  /** `age` and the other options of a policy, as typed. */
  readonly options: ReadonlyMap<string, string>;
  readonly parameters: ReadonlyMap<string, string>;
  /** By their names, without a folder. */
  readonly files: ReadonlyMap<string, Uint8Array>;
}

export interface Shipped {
  readonly kind: Kind;
  readonly name: string;
  readonly title: string;
  /** Its heading in the gallery. */
  readonly group: string;
  readonly text: string;
  /** For a product, the basis and the policy of its first example. */
  readonly example?: {
    readonly basis: string;
    readonly options: readonly [string, string][];
    readonly parameters: readonly [string, string][];
  };
}
