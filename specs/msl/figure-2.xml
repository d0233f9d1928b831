<a xmlns = "http://www.foo.org/baz.xsd"
  xmlns:xsi =
    "http://www.w3.org/2000/10/XMLSchema-instance"
  xsi:type = "u"
  b = "zero"
  c = "1 2">
  <d xmlns = "">
    <a>three</a>
    <a>four</a>
  </d>
</a>
