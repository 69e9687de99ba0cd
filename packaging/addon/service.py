"""Kodi runs this from its start until it ends, or until the add-on is disabled or removed."""

from resources.lib.service import Service

Service().run()
