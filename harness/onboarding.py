"""Creates the owner of a fresh Home Assistant."""

from dataclasses import dataclass
import secrets

from aiohttp import ClientSession

from .connection import Connection


@dataclass(frozen=True)
class Login:
    username: str
    password: str
    token: str


async def onboard(url: str) -> Login:
    username, password = "owner", secrets.token_urlsafe(12)
    client_id = f"{url}/"
    user = {
        "name": "Owner",
        "username": username,
        "password": password,
        "client_id": client_id,
        "language": "en",
    }
    async with ClientSession(url, raise_for_status=True) as session:
        created = await session.post("/api/onboarding/users", json=user)
        grant = {
            "grant_type": "authorization_code",
            "code": (await created.json())["auth_code"],
            "client_id": client_id,
        }
        granted = await session.post("/auth/token", data=grant)
        access_token = (await granted.json())["access_token"]

    # An access token lasts half an hour, which a demo or a soak test outlives.
    connection = Connection(url, access_token)
    await connection.open()
    try:
        token = await connection.command(
            "auth/long_lived_access_token", client_name="Harness", lifespan=365
        )
    finally:
        await connection.close()
    return Login(username, password, token)
