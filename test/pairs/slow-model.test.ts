import { expect, test } from "vitest";
import { folderWith } from "../cli/curtate.js";
import { caseOf } from "./cases.js";
import {
  checkEmit,
  checkExplain,
  checkProfit,
  checkProject,
  checkProjection,
  checkReport,
  checkRun,
  checkValue,
  prepare,
} from "./checks.js";

// Between them, these pair one life, two lives, states and time_in_state with the other features. The slow model takes
// a minute over some other seeds.
const SEEDS = [815, 2344, 201, 994, 562, 2024, 682, 1, 28];
/** Modules and reports are slow to make. */
const WRITTEN_OUT = [28];
const ON_ANY_BASIS = [checkValue, checkRun];
const WITHOUT_PATHS = [checkProject, checkProfit, checkExplain, checkProjection];

test.each(SEEDS)("case %i has the slow model's figures in every command", async (seed) => {
  const drawn = caseOf(seed);
  const prepared = await prepare(drawn, folderWith);
  const checks = [
    ...ON_ANY_BASIS,
    ...(drawn.features.paths ? [] : WITHOUT_PATHS),
    ...(WRITTEN_OUT.includes(seed) ? [checkEmit, checkReport] : []),
  ];
  for (const check of checks) expect(await check(prepared), check.name).toEqual([]);
});
