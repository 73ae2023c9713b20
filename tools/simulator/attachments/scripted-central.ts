import { CentralLink } from "../../bluetooth/central/link.js";
import { visit } from "../../bluetooth/central/visit.js";
import { UserError } from "../../user-error.js";
import type { Attachment } from "../session.js";
import { addController } from "./hci.js";

export const attachment: Attachment = {
  addOptions(command) {
    command.option("--central", "connect a Bluetooth central, which reads every value and subscribes");
  },
  attach(session) {
    if (!session.options.central) return;
    if (session.options.hci)
      throw new UserError("--central is on the built-in radio, so it cannot go with --hci");
    const link = new CentralLink(addController(session));
    session.onFinish(() => link.close());
    visit(link, (line) => console.error(`central: ${line}`)).catch((error) => {
      if (!link.signal.aborted) session.fail(error);
    });
  },
};
