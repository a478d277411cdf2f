"""Asks an endpoint through SPARQLWrapper, and never takes a cut result for a whole one."""

import json
import re
from typing import Any

import pyoxigraph as ox
import requests
from SPARQLWrapper import JSON, POST, TURTLE, SPARQLWrapper

from nmrld.errors import StoreError
from nmrld.rdf.sparql import code_of, form_of
from nmrld.rdf.triples import value_of
from nmrld.stores.http import Connection, RefusedError, shown_url
from nmrld.stores.interface import RdfTerm, Result, Solutions

_ACCEPT = {JSON: "application/sparql-results+json", TURTLE: "application/n-triples, text/turtle"}
_CAPPED = "X-SPARQL-MaxRows"


class _Wrapper(SPARQLWrapper):
    """Sends SPARQLWrapper's requests over our connection.

    Its own would be opened anew each time, and would pass credentials on after a redirect.
    """

    def __init__(self, url: str, connection: Connection) -> None:
        super().__init__(url)
        self.connection = connection
        self.setMethod(POST)
        self.setOnlyConneg(True)

    def _query(self) -> tuple[Any, str]:
        request = self._createRequest()
        headers = {
            "Content-Type": request.get_header("Content-type"),
            "Accept": _ACCEPT[self.returnFormat],
        }
        return self.connection.send(
            "POST", request.full_url, data=request.data, headers=headers
        ), self.returnFormat


def _term(binding: dict[str, str] | None) -> RdfTerm | None:
    if binding is None:
        return None
    if binding["type"] == "uri":
        return ox.NamedNode(binding["value"])
    if binding["type"] == "bnode":
        return ox.BlankNode(binding["value"].encode().hex())
    datatype = ox.NamedNode(binding["datatype"]) if "datatype" in binding else None
    language = binding.get("xml:lang")
    return ox.Literal(binding["value"], datatype=None if language else datatype, language=language)


class RemoteQueries:
    def __init__(self, url: str, connection: Connection) -> None:
        self.url = shown_url(url)
        self._wrapper = _Wrapper(url, connection)

    def _cut_short(self) -> StoreError:
        return StoreError(
            f"{self.url} cut the result short; narrow the query, or raise the server's limit"
        )

    def _send(self, text: str, returned: str) -> requests.Response:
        self._wrapper.setQuery(text)
        self._wrapper.setReturnFormat(returned)
        response: Any = self._wrapper.query().response
        if response.headers.get("X-SQL-State") == "S1TAT":  # Virtuoso ran out of time.
            raise self._cut_short()
        assert isinstance(response, requests.Response)
        return response

    def _solutions(self, text: str) -> tuple[Solutions | bool, bool]:
        response = self._send(text, JSON)
        result = json.loads(response.content)
        if "boolean" in result:
            return bool(result["boolean"]), False
        columns = tuple(result["head"]["vars"])
        rows = [
            tuple(_term(row.get(name)) for name in columns) for row in result["results"]["bindings"]
        ]
        return Solutions(columns, rows), _CAPPED in response.headers

    def _rows(self, text: str) -> list[tuple[RdfTerm | None, ...]]:
        solutions = self._solutions(text)[0]
        assert isinstance(solutions, Solutions)
        return solutions.rows

    def query(self, text: str) -> Result:
        try:
            if form_of(text) in ("construct", "describe"):
                return self._graph(text)
            first, is_capped = self._solutions(text)
            if isinstance(first, bool):
                return first
            if form_of(text) == "ask":  # Old Virtuoso answers with a row.
                return any(value_of(row[0]) in ("1", "true") for row in first.rows)
            # Servers that cap a result without saying so do it at a round number.
            is_round = len(first.rows) % 10 == 0 and bool(first.rows)
            return self._completed(text, first, is_capped) if is_capped or is_round else first
        except (ValueError, KeyError, TypeError, SyntaxError):
            raise StoreError(
                f"{self.url} gave no whole SPARQL result; check the address and --flavor"
            ) from None

    def _graph(self, text: str) -> bytes:
        response = self._send(text, TURTLE)
        triples = [
            quad.triple for quad in ox.parse(response.content, ox.RdfFormat.TURTLE, lenient=True)
        ]
        if _CAPPED in response.headers or (
            form_of(text) == "construct" and self._is_at_cap(response, len(triples))
        ):
            raise self._cut_short()
        return ox.serialize(triples, format=ox.RdfFormat.N_TRIPLES) or b""

    def _is_at_cap(self, response: requests.Response, count: int) -> bool:
        """Virtuoso caps CONSTRUCT without saying so, but does say so for as long a SELECT."""
        is_virtuoso = "virtuoso" in response.headers.get("Server", "").lower()
        probe = f"SELECT ?p {{ GRAPH ?g {{ ?s ?p ?o }} }} LIMIT {count}"
        return is_virtuoso and count > 0 and self._solutions(probe)[1]

    def _completed(self, text: str, first: Solutions, is_capped: bool) -> Solutions:
        code = code_of(text)
        start = re.search(r"(?i)(?<![\w-])select(?![\w-]*:)", code)
        prologue, body = (text[: start.start()], text[start.start() :]) if start else ("", text)
        try:
            ((count,),) = self._rows(
                f"{prologue} SELECT (COUNT(*) AS ?nmrld_rows) {{ {{ {body}\n}} }}"
            )
        except RefusedError as error:
            if is_capped:
                raise self._cut_short() from None
            if error.status not in (400, 500):
                raise
            return first  # A query with FROM can't be counted this way.
        total = int(value_of(count))
        if total <= len(first.rows):
            return first
        # Pages only fit together if the order leaves no ties.
        modifiers = code[code.rfind("}") :].lower()
        if not re.search(r"\b(limit|offset)\b", modifiers):
            body += (
                "\n" if "order by" in " ".join(modifiers.split()) else "\nORDER BY "
            ) + " ".join(f"?{c}" for c in first.columns)
        columns = " ".join(f"?{name}" for name in first.columns)
        rows: list[tuple[RdfTerm | None, ...]] = []
        while len(rows) < total:
            window = f"LIMIT {len(first.rows)} OFFSET {len(rows)}"
            page = self._rows(f"{prologue} SELECT {columns} {{ {{ {body}\n}} }} {window}")
            if not page:
                raise self._cut_short()
            rows += page
        return Solutions(first.columns, rows)
