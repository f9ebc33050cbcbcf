import { DEAD } from "../../product/core.js";
import type { Layout } from "./layout.js";
import { cell, type Leaving, type StepColumns } from "./steps.js";

/** A state, with the set of the guarantees that have vested, as bits. A guarantee that always vests has no bit. */
export interface Status {
  readonly state: number;
  readonly vested: number;
  readonly name: string;
}

/** One way of leaving a status. `to` is absent for a death or an exit. */
export interface Way {
  readonly column: number;
  readonly from: Status;
  readonly to: Status | undefined;
  /** The units that it pays, and the guarantees whose remaining payments are then owed. */
  readonly pays: readonly number[];
  readonly owes: readonly number[];
}

/** The model's states, split by which guarantees have vested, so that a policy's future depends on its status alone. */
export class StatusGraph {
  readonly statuses: readonly Status[];
  /** Each guarantee's bit, or 0. */
  readonly bits: readonly number[];
  private readonly layout: Layout;
  private readonly columns: StepColumns;

  constructor(layout: Layout, columns: StepColumns) {
    let count = 0;
    this.layout = layout;
    this.columns = columns;
    this.bits = columns.vestings.map(({ inStates }) => (inStates === undefined ? 0 : 1 << count++));
    this.statuses = Array.from({ length: layout.states << count }, (_, at) => ({
      state: at >> count,
      vested: at % (1 << count),
      name: String(at),
    }));
  }

  waysOf(leavings: readonly Leaving[]): Way[] {
    const { program, moves, exits } = this.layout;
    return leavings.flatMap(({ cause, from: state, column }) => {
      const target = "move" in cause ? moves[cause.move].to : undefined;
      const pays = program.units.flatMap((unit, at) => {
        if (unit.kind !== "exit" || !unit.states.includes(state)) return [];
        const isPaid =
          "move" in cause
            ? unit.to.includes(moves[cause.move].to)
            : unit.to.length === 0 && unit.on === exits[cause.exit].name;
        return isPaid ? at : [];
      });
      return this.statuses
        .filter((status) => status.state === state)
        .map((from) => ({
          ...{ column, from, pays },
          to: this.statuses.find((status) => status.state === target && status.vested === from.vested),
          owes: target === DEAD ? this.bits.flatMap((bit, at) => ((from.vested & bit) === bit ? at : [])) : [],
        }));
    });
  }

  /** 1 if a unit is paid to a policy with this status, and otherwise 0. */
  isPaid(unit: number, { state, vested }: Status): string {
    const { guarantee } = this.columns.units[unit];
    const { states } = this.layout.program.units[unit];
    const isCovered = guarantee !== undefined && (vested & this.bits[guarantee.number]) !== 0;
    if (states.length === 0) return isCovered ? "1" : "0";
    if (!states.includes(state)) return "0";
    return isCovered ? `(1 - ${cell(guarantee.isCertain)})` : "1";
  }

  /** 1 if a unit is paid on after death under this guarantee, and otherwise 0. */
  isOwed(unit: number, number: number): string {
    const { guarantee } = this.columns.units[unit];
    const isBeside = this.bits[number] !== 0 && this.layout.program.units[unit].states.length > 0;
    return guarantee?.number === number && !isBeside ? cell(guarantee.isCertain) : "0";
  }
}
