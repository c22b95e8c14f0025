"""The signs and codes that may stand beside an amount. A list, so that "2 MIO" is not taken for 2."""

import re

_ISO_4217 = """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD
    CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ
    GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP
    LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB
    PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB
    TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XOF XPF YER ZAR ZMW ZWL
"""
_TOKENS = "BTC XBT ETH WETH WEI GWEI USDT USDC DAI SOL XRP LTC BNB ADA DOGE XMR"
_SIGNS = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU",
    "US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD", "S$": "SGD",
    "HK$": "HKD", "NT$": "TWD", "MX$": "MXN", "R$": "BRL", "€": "EUR", "EURO": "EUR", "£": "GBP",
    "¥": "JPY CNY", "￥": "JPY CNY", "CN¥": "CNY", "JP¥": "JPY", "円": "JPY", "元": "CNY TWD", "RMB": "CNY",
    "₹": "INR", "RS": "INR PKR LKR NPR", "₽": "RUB", "РУБ": "RUB", "₩": "KRW", "원": "KRW", "₺": "TRY",
    "TL": "TRY", "₪": "ILS", "₫": "VND", "฿": "THB", "₴": "UAH", "ГРН": "UAH", "₦": "NGN", "₱": "PHP",
    "₸": "KZT", "KR": "SEK NOK DKK ISK", "ZŁ": "PLN", "KČ": "CZK", "FT": "HUF", "FR": "CHF", "SFR": "CHF",
    "LEI": "RON", "ЛВ": "BGN", "RP": "IDR", "RM": "MYR", "R": "ZAR", "₿": "BTC", "Ξ": "ETH",
}  # fmt: skip
_MEANINGS = {code: frozenset([code]) for code in (_ISO_4217 + _TOKENS).split()}
_MEANINGS |= {sign: frozenset(codes.split()) for sign, codes in _SIGNS.items()}

ANY_CURRENCY = frozenset().union(*_MEANINGS.values())

COMMA_FOR_THOUSANDS = re.compile(r"[-+( ]*(?:US\$|[$£¥￥₹₩])")
"""Where these lead an amount, a comma before three digits marks thousands."""


def currencies(written: str) -> frozenset[str]:
    """The codes that a sign or code may stand for: all if it is blank, and none if it is no currency."""
    return _MEANINGS.get(written.upper().removesuffix("."), frozenset()) if written else ANY_CURRENCY
