"""Raw history from an OPC UA server. See OPC Foundation, OPC 10000-11: Historical Access."""

import asyncio
import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from asyncua import Client, Node, ua

from bnrisk.connectors.interface import Interpolation, PassingError, Reply, SourceError
from bnrisk.connectors.opcua_security import Credentials
from bnrisk.connectors.retries import cause_of, timed_out
from bnrisk.connectors.series import (
    GOOD,
    HIGH_LIMITED,
    Sample,
    Series,
    UnknownTag,
    read_to_the_end,
    reply_of,
    sample,
)
from bnrisk.connectors.settings import OpcUaSettings
from bnrisk.core.ids import id_key, match_ids

_CODES = ua.StatusCodes
_NO_SUCH_HISTORY = (
    _CODES.BadNodeIdUnknown,
    _CODES.BadNodeIdInvalid,
    _CODES.BadHistoryOperationUnsupported,
    _CODES.BadNotReadable,
)
_NO_BOUND = (_CODES.BadBoundNotFound, _CODES.BadBoundNotSupported)
_PASSING = (
    _CODES.BadTimeout,
    _CODES.BadCommunicationError,
    _CODES.BadConnectionClosed,
    _CODES.BadContinuationPointInvalid,
    _CODES.BadNoContinuationPoints,
    _CODES.BadResourceUnavailable,
    _CODES.BadSecureChannelClosed,
    _CODES.BadServerHalted,
    _CODES.BadSessionClosed,
    _CODES.BadSessionIdInvalid,
    _CODES.BadShutdown,
    _CODES.BadTcpServerTooBusy,
    _CODES.BadTooManySessions,
)
# A status's upper half is its code. Bit 10 says that bits 8 and 9 tell of a limit, and 2 there is "high".
_CODE_BITS, _LIMIT_BITS, _AT_HIGH_LIMIT = 0xFFFF0000, 0x0F00, 0x0600
# A unit's id spells its UNECE code. Its name may be in any language.
_UNITS = {int.from_bytes(code): unit for code, unit in {b"CEL": "°C", b"FAH": "°F", b"KEL": "K"}.items()}
# A server that is still searching may send a reply with no values.
_MOST_IDLE_REPLIES = 20
_SESSION_MILLISECONDS = 600_000

# Every failure is raised, and would otherwise be printed as well.
logging.getLogger("asyncua").addHandler(logging.NullHandler())


def _sample(reading: Any) -> Sample:
    time, value = reading.SourceTimestamp or reading.ServerTimestamp, reading.Value and reading.Value.Value
    if time is None:
        raise SourceError("the server gave a value with no time")
    if isinstance(value, float) and reading.Value.VariantType == ua.VariantType.Float:
        # Through text, a 32-bit 0.3 stays 0.3 and does not cross an edge as 0.30000001.
        value = str(np.float32(value))
    status = reading.StatusCode.value if reading.StatusCode else _CODES.Good
    if (code := ua.StatusCode(status & _CODE_BITS)).is_good():
        quality = HIGH_LIMITED if status & _LIMIT_BITS == _AT_HIGH_LIMIT else GOOD
    else:
        quality = code.name
    return sample(time.replace(tzinfo=time.tzinfo or UTC), value, quality)


def _is_reading(reading: Any) -> bool:
    return not (reading.StatusCode and reading.StatusCode.value & _CODE_BITS in _NO_BOUND)


class OpcUaConnector:
    def __init__(self, settings: OpcUaSettings, folder: Path) -> None:
        self._settings, self._credentials = settings, Credentials(settings, folder)
        self._asks_for_bounds = True

    def read(self, tags: Sequence[str], start: datetime, end: datetime) -> Reply:
        try:
            # The caller's thread may be running an event loop of its own, as a notebook's does.
            with ThreadPoolExecutor(1) as pool:
                self._is_abandoned, work = False, pool.submit(self._session, tags, start, end)
                try:
                    return work.result()
                finally:
                    self._is_abandoned = True
        except TimeoutError:
            raise timed_out(self._settings.timeout) from None
        except ua.UaStatusCodeError as error:
            raise (PassingError if error.code in _PASSING else SourceError)(cause_of(error)) from None
        except ua.UaError as error:
            if isinstance(error.__cause__, TimeoutError):
                raise timed_out(self._settings.timeout) from None
            raise (PassingError if error.__cause__ else SourceError)(cause_of(error)) from None

    def _session(self, tags: Sequence[str], start: datetime, end: datetime) -> Reply:
        nodes = self._settings.nodes
        addresses = {key: nodes[name] for name, key in match_ids(nodes, tags).items()}
        with asyncio.Runner() as runner:
            self._run = runner.run
            self._client = runner.run(self._connected())
            try:
                return reply_of(tags, lambda tag: self._series(addresses.get(id_key(tag)), start, end))
            finally:
                runner.run(self._client.disconnect())

    async def _connected(self) -> Client:
        address, timeout = self._settings.address, self._settings.timeout
        url = address if address.port else address._replace(netloc=f"{address.netloc}:4840")
        client = Client(url.geturl(), timeout, watchdog_intervall=_SESSION_MILLISECONDS / 1000)
        client.name = client.description = "bnrisk"
        client.session_timeout = _SESSION_MILLISECONDS
        await self._credentials.apply(client)
        await client.connect()
        return client

    def _series(self, address: str | None, start: datetime, end: datetime) -> Series:
        if address is None:
            raise UnknownTag("it is not listed under `nodes`")
        try:
            node = self._node(address)
            # Some servers answer for an unknown node with an empty history.
            self._run(node.read_node_class())
            samples = read_to_the_end(partial(self._history, node, end=end.astimezone(UTC)), start, end)
        except ua.UaStatusCodeError as error:
            if error.code not in _NO_SUCH_HISTORY:
                raise
            raise UnknownTag(f"the server says {ua.StatusCode(error.code).name} of {address}") from None
        unit, is_stepped = (
            self._property(node, "EngineeringUnits"),
            self._property(node, "HA Configuration", "Stepped"),
        )
        how: Interpolation | None = None if is_stepped is None else "hold" if is_stepped else "linear"
        return Series(samples, _unit_name(unit), how)

    def _node(self, address: str) -> Node:
        try:
            node_id = ua.ExpandedNodeId.from_string(address)
        except ua.UaError:
            raise SourceError(
                f"'{address}' under `nodes` is not a node's id, such as ns=2;s=TI-076"
            ) from None
        index = node_id.NamespaceIndex
        if namespace := node_id.NamespaceUri:
            if namespace not in (namespaces := self._run(self._client.get_namespace_array())):
                raise UnknownTag(f"the server has no namespace {namespace}")
            index = namespaces.index(namespace)
        return self._client.get_node(ua.NodeId(node_id.Identifier, index))

    def _property(self, node: Node, *path: str) -> Any:
        """None if the node lacks it. If it cannot be read, that is a failure: °F must not pass for °C."""
        names = [ua.QualifiedName(name, 0) for name in path]
        try:
            child = self._run(node.get_child(ua.RelativePath.from_browse_names(names)))
        except ua.uaerrors.BadNoMatch:
            return None
        return self._run(child.read_value())

    def _history(self, node: Node, start: datetime, *, end: datetime) -> list[Sample]:
        """With a count of values in the request, some servers would stop at it and leave no continuation."""
        details = ua.ReadRawModifiedDetails(
            IsReadModified=False,
            StartTime=start,
            EndTime=end,
            NumValuesPerNode=0,
            ReturnBounds=self._asks_for_bounds,
        )
        samples: dict[Sample, None] = {}
        continuation, idle = None, 0
        while idle < _MOST_IDLE_REPLIES and not self._is_abandoned:
            try:
                result = self._run(node.history_read(details, continuation))
            except ua.UaStatusCodeError as error:
                if (status := error.code & _CODE_BITS) == _CODES.BadNoData:
                    return list(samples)
                if status not in _NO_BOUND or not self._asks_for_bounds:
                    raise
                self._asks_for_bounds = False
                return self._history(node, start, end=end)
            known, readings = len(samples), getattr(result.HistoryData, "DataValues", None) or ()
            samples |= dict.fromkeys(map(_sample, filter(_is_reading, readings)))
            if not (continuation := result.ContinuationPoint):
                return list(samples)
            idle = idle + 1 if len(samples) == known else 0
        raise SourceError(
            f"the history of {node.nodeid.to_string()} is cut short: the server gives no more of it"
        )


def _unit_name(unit: Any) -> str:
    if isinstance(unit, ua.EUInformation):
        return _UNITS.get(unit.UnitId) or unit.DisplayName.Text or ""
    return unit if isinstance(unit, str) else ""
