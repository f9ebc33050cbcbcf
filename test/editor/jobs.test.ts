import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Jobs } from "../../src/editor/jobs.js";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function setUp() {
  const [workers, heard] = [[], []];
  const jobs = new Jobs((reply) => {
    const worker = { reply, posted: [], ended: false };
    workers.push(worker);
    return { post: (request) => worker.posted.push(request), terminate: () => Object.assign(worker, { ended: true }) };
  });
  const listener = { onAnswer: (answer) => heard.push(answer), onFailure: (reason) => heard.push(reason) };
  return { workers, heard, run: (key, request) => jobs.run(key, request, listener) };
}

test("a quick job that is replaced is not heard, and hands on its worker", () => {
  const { workers, heard, run } = setUp();
  for (const request of [1, 2, 3]) run("a", request);
  workers[0].reply({ answer: "old", done: true });
  workers[0].reply({ answer: "part", done: false });
  workers[0].reply({ answer: "new", done: true });
  vi.runAllTimers();
  expect([workers.map(({ posted }) => posted), heard]).toEqual([[[1, 3]], ["new"]]);
});

test("a slow job holds up no other, and is ended by its successor", () => {
  const { workers, run } = setUp();
  run("a", 1);
  run("b", 2);
  vi.advanceTimersByTime(1000);
  expect(workers.map(({ posted }) => posted)).toEqual([[1], [2]]);
  run("a", 3);
  expect(workers.map(({ ended }) => ended)).toEqual([true, false, false]);
});

test("an endless job shows what it has, and is stopped after a minute", () => {
  const { workers, heard, run } = setUp();
  run("a", 1);
  workers[0].reply({ answer: "part", done: false });
  vi.advanceTimersByTime(59_000);
  expect(heard).toEqual(["part"]);
  vi.advanceTimersByTime(1000);
  expect([heard[1], workers[0].ended]).toEqual([expect.stringContaining("stopped after 60 seconds"), true]);
});
