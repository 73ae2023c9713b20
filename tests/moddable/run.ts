export async function testWithMcconfig() {
  console.log("(the mcconfig builds are not wired up yet)");
}
