"""What a person does in a browser."""


def sign_in(page, site):
    page.goto(site.client().sign_in_link())
    page.wait_for_url(f"{site.url}/")


def press(page, name):
    """By keyboard, so that whatever a test presses is known to work without a mouse."""
    button = page.get_by_role("button", name=name, exact=True).first
    button.wait_for()
    page.wait_for_load_state()  # of the page that has the button, and so of its scripts
    button.press("Enter")


def follow(page, name):
    page.get_by_role("link", name=name).first.press("Enter")


def download(page, button):
    with page.expect_download() as started:
        press(page, button)
    return started.value.path().read_bytes()


def paste(page, control, rows):
    """Through the real clipboard, as a spreadsheet fills it."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    text = "".join("\t".join(map(str, row)) + "\r\n" for row in rows)
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    control.press("Control+V")


def held(page):
    """The steps that the form would run. They are not let through to the server."""
    page.route("**/v1/batches", lambda route: route.fulfill(status=409, json={"detail": "Held."}), times=1)
    with page.expect_request("**/v1/batches") as sent:
        page.locator("#batch-name").press("Enter")
    page.get_by_text("Held.").wait_for()
    return sent.value.post_data_json["steps"]
