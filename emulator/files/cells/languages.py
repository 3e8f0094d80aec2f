"""This module knows the months and the usual option-chain headings in other languages."""

import re
import unicodedata

# English, French, German, Spanish, Italian, Portuguese, Dutch, the Nordic languages, Polish and Russian.
_MONTHS = (
    "jan january janvier janv januar jänner enero ene gennaio gen janeiro januari stycznia января янв",
    "feb february février fevrier févr fevr fév februar febrero febbraio fevereiro fev februari lutego февраля февр",
    "mar march mars märz maerz mär mrz marzo março marco maart mrt marts marca марта",
    "apr april avril avr abril abr aprile kwietnia апреля апр",
    "may mai mayo maggio mag maio mei maj maja мая",
    "jun june juin juni junio giugno giu junho czerwca июня",
    "jul july juillet juil juli julio luglio lug julho lipca июля",
    "aug august août aout agosto ago augustus augusti sierpnia августа авг",
    "sep sept september septembre septiembre setiembre settembre set setembro września сентября сент",
    "oct october octobre oktober okt octubre ottobre ott outubro out października октября окт",
    "nov november novembre noviembre novembro listopada ноября нояб",
    "dec december décembre decembre déc dezember dez diciembre dic dicembre dezembro desember grudnia декабря дек",
)
MONTH_NUMBERS = {word: number for number, words in enumerate(_MONTHS, 1) for word in words.split()}

_HEADINGS = {
    "symbol": "symbole, símbolo, symbool, Kürzel, código, mnémo, 代码, 代碼, 종목코드, тикер, символ",
    "underlying": "Basiswert, sous-jacent, subyacente, activo subyacente, sottostante, ativo objeto, ativo subjacente, "
    "onderliggende waarde, underliggande, 标的, 标的代码, 標的, 原資産, 기초자산, базовый актив",
    "underlying price": "Basiswertkurs, Kurs Basiswert, Aktienkurs, Kassakurs, cours du sous-jacent, "
    "cours sous-jacent, prix du sous-jacent, precio del subyacente, precio subyacente, prezzo sottostante, "
    "preço do ativo, 标的价格, 原資産価格, 株価, 股价, 기초자산가격",
    "expiry": "Verfall, Verfallstag, Verfalltag, Verfallsdatum, Fälligkeit, Laufzeit, échéance, date d'échéance, "
    "date d'expiration, vencimiento, fecha de vencimiento, scadenza, data di scadenza, vencimento, "
    "data de vencimento, expiratie, expiratiedatum, slutdag, 到期日, 満期日, 満期, 만기일, 만기, экспирация, "
    "дата экспирации",
    "strike": "Basispreis, Ausübungspreis, prix d'exercice, precio de ejercicio, ejercicio, prezzo di esercizio, "
    "preço de exercício, uitoefenprijs, lösenpris, 行权价, 行使價, 履約價, 権利行使価格, 行使価格, 행사가, страйк",
    "type": "Typ, Art, Optionstyp, tipo, soort, 类型, 類型, 種類, 구분, тип",
    "bid": "Geld, Geldkurs, achat, cours acheteur, compra, denaro, bied, biedprijs, köp, 买价, 买入价, 買價, 買気配, "
    "매수호가, покупка",
    "ask": "Brief, Briefkurs, vente, cours vendeur, venta, venda, lettera, laat, laatprijs, sälj, 卖价, 卖出价, 賣價, "
    "売気配, 매도호가, продажа",
    "volume": "Volumen, Umsatz, volumi, volym, 成交量, 出来高, 거래량, объем",
    "open interest": "offene Kontrakte, position ouverte, interés abierto, 持仓量, 未平倉, 建玉, 미결제약정",
    "date": "Datum, Handelstag, Kursdatum, Stichtag, fecha, dato, 日期, 交易日期, 日付, 날짜, 일자, дата",
}


def _folded(heading: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading.lower()))


_ENGLISH = {_folded(word): english for english, words in _HEADINGS.items() for word in words.split(", ")}


def in_english(heading: str) -> str:
    """Translate one of the usual headings into English. Any other comes back unchanged."""
    name = _folded(heading)
    if (side := re.search("^(call|put)s?|(call|put)s?$", name)) and (rest := name.replace(side[0], "")) in _ENGLISH:
        return f"{side[0]} {_ENGLISH[rest]}"
    return _ENGLISH.get(name, heading)
