"""Starts the demo of an installed package, and uses its data files: page, WSDL, Danish and templates."""

import json
import re
import subprocess
import sys
import time
from urllib.request import urlopen

USER = "U0PATRON"


def fetch(url, **body):
    with urlopen(url, json.dumps({"user": USER, **body}).encode() if body else None, timeout=10) as reply:
        return reply.read().decode()


def answer(address, line, pattern):
    fetch(f"{address}demo/say", text=line, channel="C0GENERAL")
    for _ in range(100):
        if found := re.search(pattern, fetch(f"{address}demo/state?user={USER}")):
            return found[0]
        time.sleep(0.1)
    sys.exit(f"{line} was not answered with {pattern}")


with subprocess.Popen(
    [sys.argv[1], "demo", "--no-browser", "--language", "da"],
    stdout=subprocess.PIPE,
    text=True,
) as demo:
    try:
        page = re.search(r"http://\S+", demo.stdout.readline())[0]
        assert "simulation" in fetch(page)
        answer(page, "/borrow lykke-per", r"Lykke-Per[^\"]*E-bog[^\"]*Kan l")
        link_page = fetch(answer(page, "/library link", r"http://[\d.:]+/link/[\w-]+"))
        assert ">Log ind</button>" in link_page
        assert "Pinkode" in link_page
    finally:
        demo.terminate()
assert demo.returncode == 0
print("The installed demo works.")
