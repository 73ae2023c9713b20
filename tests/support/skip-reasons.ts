// Mocha drops the argument of `this.skip(reason)`. This puts it in the title.
import Mocha from "mocha";

const { skip } = Mocha.Context.prototype;

Mocha.Context.prototype.skip = function (reason = "no reason given") {
  const { test } = this;
  const subject = test.type !== "hook" ? test : test.title.includes("each") ? this.currentTest : test.parent;
  subject.title += ` (skipped: ${reason})`;
  return skip.call(this);
};
