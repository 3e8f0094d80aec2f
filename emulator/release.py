"""The release's number. It stands here because asking the installation for it is slow."""

VERSION = "0.1.0"
